#include "runtime/dynamics/explicit_dummies.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>
#include <utility>

#include "runtime/support/bipartite.h"

namespace settle {
namespace {

class ExplicitDummies {
 public:
  ExplicitDummies(const FlatModel& model, const DynamicSystem& dynamic, FirstStates& first)
      : first_(first),
        entries_(first.candidates.entries),
        entries_of_row_(dynamic.written.equations.size()),
        rows_of_(dynamic.written.unknowns.size()),
        is_known_(rows_of_.size()),
        row_giving_(rows_of_.size(), unmatched) {
    const std::vector<double> values = values_at_the_start(model, first.slopes);
    const auto is_fixed = [&](Expr atom) { return atom.op() == Op::symbol && model.role_of(atom) <= Role::parameter; };
    for (int k = 0; k < std::ssize(entries_); ++k) {
      entries_of_row_[entries_[k].equation].push_back(k);
      rows_of_[entries_[k].unknown].push_back(entries_[k].equation);
      is_steady_.push_back(std::ranges::all_of(atoms_in(first.slopes[k]), is_fixed));
      is_firm_.push_back(is_steady_.back() && std::isnormal(values[k]));
    }
    ExprSet reinitialized;
    for (const Reinit& reinit : dynamic.events.reinits) reinitialized.insert(reinit.state);
    for (std::size_t k = 0; k < is_known_.size(); ++k) {
      const Expr unknown = dynamic.written.unknowns[k].atom;
      is_known_[k] = model.declaration_of(unknown).state_select >= StateSelect::prefer;
      is_avoided_.push_back(model.declaration_of(unknown).state_select < StateSelect::as_default);
      has_preferred_ = has_preferred_ || is_known_[k];
      is_known_[k] = is_known_[k] || reinitialized.contains(unknown);
    }
  }

  void settle() && {
    constexpr double utmost_willingness = 1e40;
    if (has_preferred_) follow_preferred_states();
    std::vector<bool> is_giving(entries_of_row_.size());
    for (const int pivot : pivots_) is_giving[entries_[pivot].equation] = true;
    for (const int pivot : pivots_that_end_the_choice(is_giving)) {
      pivots_.push_back(pivot);
      is_giving[entries_[pivot].equation] = true;
    }
    const std::vector<bool> is_needed = rows_needed_by_others(is_giving);
    std::vector<int> kept;
    for (const int pivot : pivots_) {
      const auto [row, order, unknown] = entries_[pivot];
      first_.candidates.willingness[unknown] = utmost_willingness;
      for (const int entry : entries_of_row_[row]) {
        if (entry == pivot || is_needed[row]) kept.push_back(entry);
      }
    }
    for (int entry = 0; entry < std::ssize(entries_); ++entry) {
      if (!is_giving[entries_[entry].equation]) kept.push_back(entry);
    }
    const std::vector<Expr> slopes = std::exchange(first_.slopes, {});
    first_.candidates.entries.clear();
    for (const int entry : kept) {
      first_.candidates.entries.push_back(entries_[entry]);
      first_.slopes.push_back(slopes[entry]);
    }
  }

 private:
  void follow_preferred_states() {
    std::vector<int> pending(entries_of_row_.size());
    std::iota(pending.begin(), pending.end(), 0);
    for (std::size_t next = 0; next < pending.size(); ++next) {
      const std::vector<int>& own = entries_of_row_[pending[next]];
      const auto is_open = [&](int entry) { return !is_known_[entries_[entry].unknown]; };
      if (std::ranges::count_if(own, is_open) != 1) continue;
      const int pivot = *std::ranges::find_if(own, is_open);
      if (!is_firm_[pivot]) continue;
      const int unknown = entries_[pivot].unknown;
      pivots_.push_back(pivot);
      is_known_[unknown] = true;
      row_giving_[unknown] = pending[next];
      pending.insert(pending.end(), rows_of_[unknown].begin(), rows_of_[unknown].end());
    }
  }

  /// Takes away, one by one, the constraints that give a variable which no other one holds. None, unless that removes
  /// the last slope that can change, and leaves no state that the modeller avoids.
  [[nodiscard]] std::vector<int> pivots_that_end_the_choice(std::vector<bool> is_taken) const {
    const auto is_static = [&] {
      for (std::size_t k = 0; k < entries_.size(); ++k) {
        if (!is_taken[entries_[k].equation] && !is_steady_[k]) return false;
      }
      return true;
    };
    if (is_static()) return {};
    std::vector<std::size_t> row_counts(rows_of_.size());
    std::priority_queue<std::pair<double, int>> lone;
    const auto note = [&](int unknown) {
      if (row_counts[unknown] == 1 && !is_known_[unknown])
        lone.emplace(first_.candidates.willingness[unknown], unknown);
    };
    for (int unknown = 0; unknown < std::ssize(rows_of_); ++unknown) {
      row_counts[unknown] = rows_of_[unknown].size();
      note(unknown);
    }
    std::vector<int> pivots;
    std::vector<bool> is_given = is_known_;
    while (!lone.empty()) {
      const int unknown = lone.top().second;
      lone.pop();
      if (row_counts[unknown] != 1) continue;
      const int row = *std::ranges::find_if(rows_of_[unknown], [&](int each) { return !is_taken[each]; });
      const int pivot = *std::ranges::find(entries_of_row_[row], unknown, [&](int k) { return entries_[k].unknown; });
      if (!is_firm_[pivot]) continue;
      pivots.push_back(pivot);
      is_taken[row] = is_given[unknown] = true;
      for (const int entry : entries_of_row_[row]) {
        --row_counts[entries_[entry].unknown];
        note(entries_[entry].unknown);
      }
    }
    for (std::size_t k = 0; k < rows_of_.size(); ++k) {
      if (is_avoided_[k] && !rows_of_[k].empty() && !is_given[k] && row_counts[k] == 0) return {};
    }
    return is_static() ? pivots : std::vector<int>();
  }

  [[nodiscard]] std::vector<bool> rows_needed_by_others(const std::vector<bool>& is_giving) const {
    std::vector<bool> is_needed(is_giving.size());
    const auto need_sources_of = [&](int row) {
      for (const int entry : entries_of_row_[row]) {
        if (const int source = row_giving_[entries_[entry].unknown]; source != unmatched) is_needed[source] = true;
      }
    };
    for (int row = 0; row < std::ssize(is_giving); ++row) {
      if (!is_giving[row]) need_sources_of(row);
    }
    for (auto pivot = pivots_.rbegin(); pivot != pivots_.rend(); ++pivot) {
      if (is_needed[entries_[*pivot].equation]) need_sources_of(entries_[*pivot].equation);
    }
    return is_needed;
  }

  FirstStates& first_;
  std::vector<StateCandidates::Entry> entries_;
  Incidence entries_of_row_;
  Incidence rows_of_;
  std::vector<bool> is_known_;  ///< of each unknown
  std::vector<int> row_giving_;
  std::vector<bool> is_avoided_;
  std::vector<bool> is_steady_;  ///< of each entry: its slope never changes
  std::vector<bool> is_firm_;    ///< nor is it zero
  std::vector<int> pivots_;      ///< the entries that give an unknown
  bool has_preferred_ = false;
};

}  // namespace

void choose_explicit_dummies(const FlatModel& model, const DynamicSystem& dynamic, FirstStates& first) {
  ExplicitDummies(model, dynamic, first).settle();
}

}  // namespace settle
