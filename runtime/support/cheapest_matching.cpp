#include "runtime/support/cheapest_matching.h"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <limits>
#include <stdexcept>
#include <utility>

namespace settle {
namespace {

/// Successive shortest paths. The prices keep every reduced cost from being negative, so Dijkstra's search applies.
/// A search costs only as much as it reaches.
class PricedMatcher {
 public:
  explicit PricedMatcher(const CostedRows& rows)
      : rows_(rows),
        size_(static_cast<int>(rows.starts.size()) - 1),
        matching_{std::vector<int>(size_, unmatched), std::vector<int>(size_, unmatched)} {}

  Matching exactly() && {
    make_room_for_searches();
    for (int row = 0; row < size_; ++row) {
      if (!augment_from(row)) throw std::logic_error("the cheapest matching was asked of a singular structure");
    }
    return std::move(matching_);
  }

  Matching quickly() && {
    // Networks need a few looks at each entry. A long chain of near ties would be walked again for each of its rows.
    constexpr std::int64_t looks_for_each_entry = 32;
    constexpr std::int64_t looks_for_any_size = 10'000;
    is_quick_ = true;
    std::vector<int> waiting;
    for (int row = 0; row < size_; ++row) {
      if (is_long(row) || !take_cheapest_column(row)) waiting.push_back(row);
    }
    if (waiting.empty()) return std::move(matching_);
    make_room_for_searches();
    std::ranges::stable_partition(waiting, [&](int row) { return !is_long(row); });
    looks_left_ = looks_for_any_size + looks_for_each_entry * std::ssize(rows_.columns);
    for (const int row : waiting) augment_from(row);
    return std::move(matching_);
  }

 private:
  static constexpr double unreached = std::numeric_limits<double>::infinity();

  /// Long rows are matched last, so that few searches pass through them.
  [[nodiscard]] bool is_long(int row) const {
    constexpr int longest_usual_row = 256;
    return rows_.starts[row + 1] - rows_.starts[row] > longest_usual_row;
  }

  [[nodiscard]] double least_cost(int row) const {
    double least = unreached;
    for (int k = rows_.starts[row]; k < rows_.starts[row + 1]; ++k) least = std::min(least, rows_.costs[k]);
    return least;
  }

  bool take_cheapest_column(int row) {
    const double least = least_cost(row);
    for (int k = rows_.starts[row]; k < rows_.starts[row + 1]; ++k) {
      if (rows_.costs[k] > least || matching_.row_of_column[rows_.columns[k]] != unmatched) continue;
      matching_.join(row, rows_.columns[k]);
      return true;
    }
    return false;
  }

  void make_room_for_searches() {
    row_price_.assign(size_, 0);
    for (int row = 0; row < size_; ++row) {
      if (matching_.column_of_row[row] != unmatched) row_price_[row] = least_cost(row);
    }
    column_price_.assign(size_, 0);
    reached_from_.assign(size_, unmatched);
    distance_.assign(size_, unreached);
    is_settled_.assign(size_, false);
  }

  bool augment_from(int start) {
    int column = nearest_free_column(start);
    const bool is_found = column != unmatched;
    if (is_found) update_prices(start, distance_[column]);
    while (column != unmatched) {
      const int row = reached_from_[column];
      const int released = matching_.column_of_row[row];
      matching_.join(row, std::exchange(column, released));
    }
    // What a failed search has reached leads to no free column, now or later, so it stays settled.
    if (is_found) {
      for (const int reached : reached_) {
        distance_[reached] = unreached;
        is_settled_[reached] = false;
      }
    }
    reached_.clear();
    frontier_.clear();
    return is_found;
  }

  int nearest_free_column(int start) {
    best_free_ = unmatched;
    reach_from(start, 0);
    while (!frontier_.empty()) {
      std::ranges::pop_heap(frontier_, std::greater<>());
      const auto [distance, column] = frontier_.back();
      frontier_.pop_back();
      if (is_quick_ && best_free_ != unmatched && (distance_[best_free_] <= distance || looks_left_ < 0)) {
        return best_free_;
      }
      if (matching_.row_of_column[column] == unmatched) return column;
      if (is_settled_[column]) continue;
      is_settled_[column] = true;
      reach_from(matching_.row_of_column[column], distance);
    }
    return unmatched;
  }

  void reach_from(int row, double so_far) {
    looks_left_ -= rows_.starts[row + 1] - rows_.starts[row];
    for (int k = rows_.starts[row]; k < rows_.starts[row + 1]; ++k) {
      const int column = rows_.columns[k];
      const double distance = so_far + rows_.costs[k] - row_price_[row] - column_price_[column];
      if (is_settled_[column] || distance >= distance_[column]) continue;
      if (distance_[column] == unreached) reached_.push_back(column);
      distance_[column] = distance;
      reached_from_[column] = row;
      frontier_.emplace_back(distance, column);
      std::ranges::push_heap(frontier_, std::greater<>());
      const bool is_free = matching_.row_of_column[column] == unmatched;
      if (is_free && (best_free_ == unmatched || distance < distance_[best_free_])) best_free_ = column;
    }
  }

  void update_prices(int start, double length) {
    row_price_[start] += length;
    for (const int column : reached_) {
      if (!is_settled_[column]) continue;
      column_price_[column] -= length - distance_[column];
      row_price_[matching_.row_of_column[column]] += length - distance_[column];
    }
  }

  CostedRows rows_;
  int size_;
  Matching matching_;
  bool is_quick_ = false;
  std::int64_t looks_left_ = 0;
  std::vector<double> row_price_;
  std::vector<double> column_price_;
  std::vector<int> reached_from_;
  std::vector<double> distance_;
  std::vector<bool> is_settled_;
  std::vector<int> reached_;
  std::vector<std::pair<double, int>> frontier_;  // a heap of distances and columns
  int best_free_ = unmatched;
};

}  // namespace

Matching cheapest_matching(const Incidence& incidence, const std::vector<std::vector<double>>& costs) {
  std::vector<int> starts{0};
  std::vector<int> columns;
  std::vector<double> all_costs;
  for (std::size_t row = 0; row < incidence.size(); ++row) {
    for (std::size_t k = 0; k < incidence[row].size(); ++k) {
      columns.push_back(incidence[row][k]);
      all_costs.push_back(costs[row][k]);
    }
    starts.push_back(static_cast<int>(columns.size()));
  }
  return PricedMatcher({starts, columns, all_costs}).exactly();
}

Matching cheap_matching(const CostedRows& rows) { return PricedMatcher(rows).quickly(); }

}  // namespace settle
