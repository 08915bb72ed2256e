#include "runtime/model/state_selection.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <utility>

#include "runtime/support/bipartite.h"

namespace settle {
namespace {

/// Gaussian elimination, one row at a time, that is free to choose each row's pivot column. It runs after every step
/// of a simulation, so the row at hand is scattered into a dense vector and nothing is allocated for an entry.
class ColumnChooser {
 public:
  explicit ColumnChooser(std::size_t column_count) : row_(column_count), rank_of_(column_count, unmatched) {}

  /// Adds to an entry of the row at hand.
  void add_entry(int column, double change) {
    constexpr double cancelled = 1e-12;
    double& entry = row_[column];
    if (entry == 0) {
      columns_.push_back(column);
      if (rank_of_[column] != unmatched) ranks_due_.push(rank_of_[column]);
    }
    entry += change;
    if (std::abs(entry) <= cancelled * std::abs(change)) entry = 0;
  }

  /// The pivot's column; `unmatched` if the row depends on those before it.
  int finish_row(const std::function<double(int)>& weight_of) {
    eliminate();
    UpperRow upper{.first = entries_.size()};
    double best = 0;
    for (const int column : columns_) {
      const double value = std::exchange(row_[column], 0);
      if (value == 0) continue;
      entries_.emplace_back(column, value);
      // Of equals the last wins, so that the first declared stays a state.
      const double merit = std::abs(value) * weight_of(column);
      if (upper.pivot != unmatched && std::pair(merit, column) < std::pair(best, upper.pivot)) continue;
      best = merit;
      upper.pivot = column;
      upper.pivot_value = value;
    }
    columns_.clear();
    if (upper.pivot == unmatched) return unmatched;
    upper.count = entries_.size() - upper.first;
    rank_of_[upper.pivot] = static_cast<int>(rows_.size());
    rows_.push_back(upper);
    return upper.pivot;
  }

 private:
  struct UpperRow {
    std::size_t first = 0;  ///< among `entries_`
    std::size_t count = 0;
    int pivot = unmatched;
    double pivot_value = 0;
  };

  void eliminate() {
    while (!ranks_due_.empty()) {
      const UpperRow& upper = rows_[ranks_due_.top()];
      ranks_due_.pop();
      const double ratio = std::exchange(row_[upper.pivot], 0) / upper.pivot_value;
      if (ratio == 0) continue;
      for (const auto& [column, value] : std::span(entries_).subspan(upper.first, upper.count)) {
        if (column != upper.pivot) add_entry(column, -ratio * value);
      }
    }
  }

  std::vector<double> row_;
  std::vector<int> columns_;  ///< where the row may have entries; some twice
  std::priority_queue<int, std::vector<int>, std::greater<>> ranks_due_;
  std::vector<int> rank_of_;
  std::vector<UpperRow> rows_;
  std::vector<std::pair<int, double>> entries_;
};

}  // namespace

StateSelection::StateSelection(const StateCandidates& candidates, std::vector<int> counts)
    : candidates_(candidates), entries_(candidates.entries), counts_(std::move(counts)) {}

std::vector<int> StateSelection::choose_dummies(int level, const std::vector<bool>& is_candidate,
                                                std::span<const double> willingness) const {
  constexpr double reluctance_to_change = 2;
  const std::function weight_of = [&](int k) {
    return willingness[k] * (candidates_.highest_orders[k] - counts_[k] >= level ? reluctance_to_change : 1);
  };
  ColumnChooser chooser(counts_.size());
  std::vector<int> dummies;
  for (std::size_t k = 0; k < entries_.size();) {
    const auto [equation, order, first_unknown] = entries_[k];
    for (; k < entries_.size() && entries_[k].equation == equation; ++k) {
      if (order >= level && is_candidate[entries_[k].unknown]) chooser.add_entry(entries_[k].unknown, last_slopes_[k]);
    }
    if (order >= level) dummies.push_back(chooser.finish_row(weight_of));
  }
  return dummies;
}

bool StateSelection::update(std::span<const double> values) {
  std::vector<double> slopes;
  for (const double value : values) {
    // A slope that is zero here may be the only one there is.
    constexpr double faint = 1e-100;
    slopes.push_back(std::isfinite(value) && value != 0 ? value : faint);
  }
  if (slopes == last_slopes_) return false;
  last_slopes_ = std::move(slopes);

  std::vector<int> counts = choose(candidates_.willingness);
  counts.swap(counts_);
  return counts != counts_;
}

std::vector<int> StateSelection::counts_with(std::span<const std::size_t> unknowns) const {
  constexpr double utmost_reluctance = 1e-60;
  std::vector<double> willingness = candidates_.willingness;
  for (const std::size_t k : unknowns) willingness[k] = utmost_reluctance;
  return choose(willingness);
}

/// The present counts, if the slopes allow no choice.
std::vector<int> StateSelection::choose(std::span<const double> willingness) const {
  std::vector<int> counts = candidates_.highest_orders;
  std::vector<bool> is_candidate(counts.size(), true);
  const int highest_order = std::ranges::max(entries_, {}, &StateCandidates::Entry::order).order;
  for (int level = 1; level <= highest_order; ++level) {
    const std::vector<int> dummies = choose_dummies(level, is_candidate, willingness);
    is_candidate.assign(counts.size(), false);
    for (const int dummy : dummies) {
      if (dummy == unmatched) return counts_;
      is_candidate[dummy] = true;
      --counts[dummy];
    }
  }
  return counts;
}

}  // namespace settle
