#include "runtime/dynamics/first_states.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <random>
#include <utility>

#include "runtime/expression/differentiate.h"
#include "runtime/expression/tape.h"
#include "runtime/model/blocks.h"
#include "runtime/model/given_values.h"

namespace settle {
namespace {

std::vector<Expr> constraint_slopes(const DynamicSystem& dynamic, std::vector<StateCandidates::Entry>& entries) {
  const DerivativeOrders& orders = dynamic.orders;
  const ExprMap<int> number_of = numbered_unknowns(dynamic.written);
  std::vector<Expr> slopes;
  for (int row = 0; row < std::ssize(dynamic.written.equations); ++row) {
    if (orders.of_equation[row] == 0) continue;
    const Expr residual = dynamic.written.equations[row].residual();
    std::vector<Expr> highest = atoms_in(residual);
    std::erase_if(highest, [&](Expr atom) {
      const auto found = number_of.find(symbol_under(atom));
      if (found == number_of.end()) return true;
      const int order = orders.of_unknown[found->second] - orders.of_equation[row];
      return order < 0 || atom != derivative_atom(found->first, order);
    });
    for (const Partial& partial : jacobian({&residual, 1}, highest)) {
      entries.push_back({row, orders.of_equation[row], number_of.at(symbol_under(highest[partial.column]))});
      slopes.push_back(partial.slope);
    }
  }
  return slopes;
}

/// Each is a factor on the unknown's slopes, so even a firm wish gives way where a constraint is flat.
std::vector<double> willingness_of_unknowns(const FlatModel& model, const DynamicSystem& dynamic) {
  constexpr std::array by_state_select{1e12, 1e3, 1.0, 1e-3, 1e-9};
  ExprSet reinitialized;
  for (const Reinit& reinit : dynamic.events.reinits) reinitialized.insert(reinit.state);
  std::vector<double> willingness;
  willingness.reserve(dynamic.written.unknowns.size());
  for (std::size_t k = 0; k < dynamic.written.unknowns.size(); ++k) {
    const Expr unknown = dynamic.written.unknowns[k].atom;
    const Declaration& declaration = model.declaration_of(unknown);
    StateSelect wish = reinitialized.contains(unknown) ? StateSelect::always : declaration.state_select;
    // A derivative that only a condition or a wish has brought in is no reason to integrate.
    if (wish < StateSelect::prefer && dynamic.orders.without_further[k] == 0) wish = StateSelect::never;
    const double usual = dynamic.orders.as_written[k] == 0 ? 4 : declaration.fixed ? 0.9 : 1;
    willingness.push_back(usual * by_state_select[static_cast<std::size_t>(wish)]);
  }
  return willingness;
}

/// A variable that the constraints give explicitly from the preferred states, as a mass follows from a level, is never
/// needed as a state. Its equation then has a pivot that cannot vanish, however the units weigh the slopes.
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
      is_firm_.push_back(std::isnormal(values[k]) && std::ranges::all_of(atoms_in(first.slopes[k]), is_fixed));
    }
    ExprSet reinitialized;
    for (const Reinit& reinit : dynamic.events.reinits) reinitialized.insert(reinit.state);
    for (std::size_t k = 0; k < is_known_.size(); ++k) {
      const Expr unknown = dynamic.written.unknowns[k].atom;
      is_known_[k] = model.declaration_of(unknown).state_select >= StateSelect::prefer;
      has_preferred_ = has_preferred_ || is_known_[k];
      is_known_[k] = is_known_[k] || reinitialized.contains(unknown);
    }
  }

  /// Puts their equations first, with only the slopes that bear on the choice among the other variables.
  void settle() && {
    constexpr double utmost_willingness = 1e40;
    if (!has_preferred_) return;
    find_pivots();
    std::vector<bool> is_giving(entries_of_row_.size());
    for (const int pivot : pivots_) is_giving[entries_[pivot].equation] = true;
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
  void find_pivots() {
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
  std::vector<bool> is_firm_;  ///< of each entry: its slope is not zero, and never changes
  std::vector<int> pivots_;    ///< the entries that give an unknown, each after those that it needs
  bool has_preferred_ = false;
};

/// Puts in the formulas of the variables that have no start value, as cos(angle) for a rotation's entry. The simulation
/// is several times slower if it cannot keep the states that are chosen here.
std::vector<Expr> without_unguessed(const FlatModel& model, const DynamicSystem& dynamic, std::vector<Expr> slopes) {
  constexpr int depth = 3;  // it is limited because formulas may be circular
  ExprMap<Expr> formulas;
  for (const Equation& equation : dynamic.written.equations) {
    for (const auto& [side, other] : {std::pair(equation.left, equation.right), {equation.right, equation.left}}) {
      const bool is_unguessed =
          side.op() == Op::symbol && is_unknown(model.role_of(side)) && !model.variable_of(side).start.exists();
      if (is_unguessed && formulas.try_emplace(side, other).second) break;
    }
  }
  Rewriter put_in = substitution(formulas);
  for (int pass = 0; pass < depth; ++pass) std::ranges::transform(slopes, slopes.begin(), std::ref(put_in));
  return slopes;
}

/// Start values of zero, such as a frequency's, can make constraints look dependent that are not. The simulation
/// chooses again once it knows the true slopes.
std::vector<double> in_general_position(std::vector<double> slopes) {
  constexpr double nudge = 1e-3;
  std::minstd_rand numbers;
  for (double& slope : slopes) {
    const double share = nudge * (1 + static_cast<double>(numbers()) / std::minstd_rand::max());
    slope = std::isnormal(slope) ? slope * (1 + share) : share;
  }
  return slopes;
}

}  // namespace

std::vector<double> values_at_the_start(const FlatModel& model, std::span<const Expr> formulas) {
  ExprMap<Expr> values = given_in_terms_of(model, {}, {});
  Rewriter with_givens = substitution(values);
  Rewriter at_start([&](Expr node) -> Expr {
    if (!is_atom(node)) return {};
    if (node.op() != Op::symbol) return 0.0;
    return with_givens(is_given(model.role_of(node)) ? node : default_start(model, node));
  });
  std::vector<Expr> starts(formulas.size());
  std::ranges::transform(formulas, starts.begin(), std::ref(at_start));
  return evaluate(starts, Point());
}

FirstStates choose_first_states(const FlatModel& model, const DynamicSystem& dynamic) {
  FirstStates first{.candidates = {}, .slopes = {}, .counts = dynamic.orders.of_unknown};
  if (dynamic.differentiated.empty()) return first;
  first.slopes = constraint_slopes(dynamic, first.candidates.entries);
  first.candidates.highest_orders = dynamic.orders.of_unknown;
  first.candidates.willingness = willingness_of_unknowns(model, dynamic);
  ExplicitDummies(model, dynamic, first).settle();
  StateSelection selection(first.candidates, first.counts);
  const std::vector<double> slopes = values_at_the_start(model, without_unguessed(model, dynamic, first.slopes));
  if (!selection.update(slopes)) selection.update(in_general_position(slopes));
  first.counts = selection.counts();
  return first;
}

}  // namespace settle
