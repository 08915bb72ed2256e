#include "runtime/envelope/monotone_rates.h"

#include <algorithm>

namespace settle::inequalities {
namespace {

/// Of each cause's width. A trap with some room serves the next steps too.
constexpr double spare_share = 0.01;
constexpr int most_widenings = 5;
/// Of a rate's columns, where its slopes by the unknowns have no sure sign.
constexpr int cuts_of_unknowns = 4;

}  // namespace

MonotoneRates::MonotoneRates(const Automaton& automaton, std::span<const Circuit> each_rate)
    : loop_(automaton.loop), slopes_(loop_) {
  for (int column = 0; column < loop_.residuals.column_count() && !loop_.unknowns.empty(); ++column) {
    if (holds_column(loop_.residuals, column) && std::ranges::count(loop_.unknowns, column) == 0)
      causes_.push_back(column);
  }
  for (const Circuit& rate : each_rate) {
    std::vector<int>& read = unknowns_read_.emplace_back();
    std::ranges::copy_if(loop_.unknowns, std::back_inserter(read),
                         [&](int unknown) { return holds_column(rate, unknown); });
    along_loops_.emplace_back(rate, &slopes_);
    apart_.emplace_back(rate, nullptr);
  }
}

/// A solution that moves continuously cannot leave ranges that have no solution on their borders.
bool MonotoneRates::trap(Box& box) {
  Box wide = box;
  for (int widening = 0; widening < most_widenings; ++widening) {
    for (const int unknown : loop_.unknowns) {
      const Interval range = wide[unknown];
      wide[unknown] += Interval::around_zero(0.05 * (1 + widening) * range.width() + 1e-4 * range.magnitude() + 1e-8);
    }
    Box tight = wide;
    if (!slopes_.contract_at_corners(tight, loop_.unknowns)) return false;
    const bool is_inside = std::ranges::all_of(
        loop_.unknowns, [&](int k) { return wide[k].low() < tight[k].low() && tight[k].high() < wide[k].high(); });
    for (const int unknown : loop_.unknowns)
      (is_inside ? box : wide)[unknown] = is_inside ? tight[unknown] : hull(tight[unknown], box[unknown]);
    if (is_inside) return true;
  }
  return false;
}

bool MonotoneRates::follow(Box& box) {
  if (loop_.unknowns.empty() || !loop_.is_continuous) return false;
  const auto is_inside = [&](int column) { return trap_[column].contains(box[column]); };
  const auto fits = [&](int column) {
    return is_inside(column) && trap_[column].width() <= (1 + 8 * spare_share) * box[column].width();
  };
  if (!is_trapped_ || !std::ranges::all_of(causes_, fits) || !std::ranges::all_of(loop_.unknowns, is_inside)) {
    trap_ = box;
    for (const int column : causes_) trap_[column] += Interval::around_zero(spare_share * box[column].width());
    is_trapped_ = trap(trap_);
  }
  for (const int unknown : loop_.unknowns) {
    if (is_trapped_) box[unknown] = trap_[unknown];
  }
  return is_trapped_;
}

bool MonotoneRates::contract_for(int state, Box& box) {
  return is_trapped_ && (unknowns_read_[state].empty() || slopes_.contract_at_corners(box, unknowns_read_[state]));
}

Interval MonotoneRates::narrowed(Interval rate, int state, int side, const Box& box) {
  const double sign = side == 0 ? -1 : 1;
  const std::size_t unknown_count = unknowns_read_[state].size();
  const bool has_repeat = apart_[state].has_wide_repeat(box, state);
  if (rate.is_empty() || (!has_repeat && unknown_count == 0)) return rate;
  double most =
      has_repeat ? apart_[state].most(sign, box, state, unknown_count > 0 ? cuts_of_unknowns : 0) : Interval::infinity;
  // An unknown often rises and falls with another, or with a cause that the rate reads too.
  if (unknown_count > 0 && is_trapped_) most = std::min(most, along_loops_[state].most(sign, box, state));
  const Interval tighter = intersection(rate, side == 0 ? Interval::at_least(-most) : Interval::at_most(most));
  return tighter.is_empty() ? rate : tighter;
}

double MonotoneRates::take_work() {
  double work = slopes_.take_work();
  for (auto* formulas : {&along_loops_, &apart_}) {
    for (TightFormula& formula : *formulas) work += formula.take_work();
  }
  return work;
}

}  // namespace settle::inequalities
