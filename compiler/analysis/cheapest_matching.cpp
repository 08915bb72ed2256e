#include "compiler/analysis/cheapest_matching.h"

#include <functional>
#include <limits>
#include <queue>
#include <stdexcept>
#include <utility>

namespace settle {
namespace {

/// Successive shortest paths. The prices keep every reduced cost from being negative, so Dijkstra's search applies.
class PricedMatcher {
 public:
  PricedMatcher(const Incidence& incidence, const std::vector<std::vector<double>>& costs)
      : incidence_(incidence),
        costs_(costs),
        matching_{std::vector<int>(incidence.size(), unmatched), std::vector<int>(incidence.size(), unmatched)},
        row_price_(incidence.size(), 0),
        column_price_(incidence.size(), 0),
        reached_from_(incidence.size(), unmatched) {}

  Matching run() && {
    for (int start = 0; start < std::ssize(incidence_); ++start) {
      int column = nearest_free_column(start);
      update_prices(start, distance_[column]);
      while (column != unmatched) {
        const int row = reached_from_[column];
        const int released = matching_.column_of_row[row];
        matching_.join(row, std::exchange(column, released));
      }
    }
    return std::move(matching_);
  }

 private:
  int nearest_free_column(int start) {
    distance_.assign(incidence_.size(), std::numeric_limits<double>::infinity());
    is_settled_.assign(incidence_.size(), false);
    frontier_ = {};
    reach_from(start, 0);
    while (!frontier_.empty()) {
      const auto [distance, column] = frontier_.top();
      frontier_.pop();
      if (matching_.row_of_column[column] == unmatched) return column;
      if (is_settled_[column]) continue;
      is_settled_[column] = true;
      reach_from(matching_.row_of_column[column], distance);
    }
    throw std::logic_error("the cheapest matching was asked of a singular structure");
  }

  void reach_from(int row, double so_far) {
    for (std::size_t k = 0; k < incidence_[row].size(); ++k) {
      const int column = incidence_[row][k];
      const double distance = so_far + costs_[row][k] - row_price_[row] - column_price_[column];
      if (is_settled_[column] || distance >= distance_[column]) continue;
      distance_[column] = distance;
      reached_from_[column] = row;
      frontier_.emplace(distance, column);
    }
  }

  void update_prices(int start, double length) {
    row_price_[start] += length;
    for (std::size_t column = 0; column < incidence_.size(); ++column) {
      if (!is_settled_[column]) continue;
      column_price_[column] -= length - distance_[column];
      row_price_[matching_.row_of_column[column]] += length - distance_[column];
    }
  }

  using Reached = std::pair<double, int>;

  const Incidence& incidence_;
  const std::vector<std::vector<double>>& costs_;
  Matching matching_;
  std::vector<double> row_price_;
  std::vector<double> column_price_;
  std::vector<int> reached_from_;
  std::vector<double> distance_;
  std::vector<bool> is_settled_;
  std::priority_queue<Reached, std::vector<Reached>, std::greater<>> frontier_;
};

}  // namespace

Matching cheapest_matching(const Incidence& incidence, const std::vector<std::vector<double>>& costs) {
  return PricedMatcher(incidence, costs).run();
}

}  // namespace settle
