#include "runtime/model/state_selection.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "runtime/support/bipartite.h"

namespace settle {
namespace {

using SlopeRow = std::map<int, double>;

/// Gaussian elimination, one row at a time, that is free to choose each row's pivot column.
class ColumnChooser {
 public:
  /// `unmatched` if the row depends on those before it.
  int add(SlopeRow row, const std::function<double(int)>& weight_of) {
    eliminate(row);
    const auto merit = [&](const SlopeRow::value_type& entry) {
      return std::abs(entry.second) * weight_of(entry.first);
    };
    // Of equals the last wins, so that the first declared stays a state.
    const auto best = std::ranges::max_element(row.rbegin(), row.rend(), {}, merit);
    if (best == row.rend()) return unmatched;
    const int pivot = best->first;
    rank_of_.emplace(pivot, rows_.size());
    rows_.emplace_back(pivot, std::move(row));
    return pivot;
  }

 private:
  void eliminate(SlopeRow& row) const {
    constexpr double cancelled = 1e-12;
    while (true) {
      std::size_t first = rows_.size();
      for (const auto& entry : row) {
        if (const auto rank = rank_of_.find(entry.first); rank != rank_of_.end()) first = std::min(first, rank->second);
      }
      if (first == rows_.size()) return;
      const auto& [pivot, upper] = rows_[first];
      const double ratio = row.at(pivot) / upper.at(pivot);
      for (const auto& [column, value] : upper) {
        const double change = ratio * value;
        double& entry = row[column];
        entry -= change;
        if (column == pivot || std::abs(entry) <= cancelled * std::abs(change)) row.erase(column);
      }
    }
  }

  std::vector<std::pair<int, SlopeRow>> rows_;
  std::map<int, std::size_t> rank_of_;
};

}  // namespace

StateSelection::StateSelection(const StateCandidates& candidates, std::vector<int> counts)
    : candidates_(candidates), entries_(candidates.entries), counts_(std::move(counts)) {}

std::vector<int> StateSelection::choose_dummies(int level, const std::vector<bool>& is_candidate,
                                                std::span<const double> willingness) const {
  constexpr double reluctance_to_change = 2;
  const auto weight_of = [&](int k) {
    return willingness[k] * (candidates_.highest_orders[k] - counts_[k] >= level ? reluctance_to_change : 1);
  };
  ColumnChooser chooser;
  std::vector<int> dummies;
  for (std::size_t k = 0; k < entries_.size();) {
    const auto [equation, order, first_unknown] = entries_[k];
    SlopeRow row;
    for (; k < entries_.size() && entries_[k].equation == equation; ++k) {
      if (is_candidate[entries_[k].unknown]) row.emplace(entries_[k].unknown, last_slopes_[k]);
    }
    if (order >= level) dummies.push_back(chooser.add(std::move(row), weight_of));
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
