#include "runtime/bounds/steady_verdicts.h"

#include "runtime/expression/domains.h"
#include "runtime/expression/formulas.h"
#include "runtime/expression/walk.h"

namespace settle {
namespace {

/// A solution is exact to about 1e-11 of its values, so a condition must fail this far around it.
constexpr double clear_share = 1e-9;
/// Of the largest value. One that should be zero is left with the rounding errors of the others.
constexpr double clear_share_of_largest = 1e-13;

Expr margin_of(Expr condition) {
  switch (condition.op()) {
    case Op::less:
    case Op::less_equal: return condition[1] - condition[0];
    case Op::equal: return -abs(condition[1] - condition[0]);
    case Op::logical_and: return min(margin_of(condition[0]), margin_of(condition[1]));
    case Op::logical_or: return max(margin_of(condition[0]), margin_of(condition[1]));
    case Op::logical_not: return -margin_of(condition[0]);
    default: return condition - 0.5;
  }
}

/// Is the condition sure to have this truth wherever its margin is zero?
bool is_at_no_margin(Expr condition, bool truth) {
  switch (condition.op()) {
    case Op::less: return !truth;
    case Op::less_equal:
    case Op::equal: return truth;
    case Op::logical_and:
    case Op::logical_or: return is_at_no_margin(condition[0], truth) && is_at_no_margin(condition[1], truth);
    case Op::logical_not: return is_at_no_margin(condition[0], !truth);
    default: return true;
  }
}

Interval range_over(std::span<const Range> ranges, Expr expression) {
  return enclose(expression, [&](Expr column) { return ranges[column.index()].outer; });
}

/// Intervals pass over a pole, where doubles give an infinity or no number.
bool may_have_pole(Expr condition, std::span<const Range> ranges) {
  return has_node({&condition, 1}, [&](Expr node) {
    if (node.op() == Op::power && range_over(ranges, node[1]).low() >= 0) return false;
    const bool has_pole =
        node.op() == Op::divide || node.op() == Op::power || node.op() == Op::log || node.op() == Op::log10;
    return has_pole && range_over(ranges, node[node.op() == Op::divide ? 1 : 0]).contains(0.0);
  });
}

}  // namespace

SteadyJudge::SteadyJudge(std::span<const Expr> conditions, WitnessTest is_witness)
    : conditions_(conditions), is_witness_(std::move(is_witness)), verdicts_(conditions.size()) {}

std::vector<std::size_t> SteadyJudge::undecided() const {
  std::vector<std::size_t> open;
  for (std::size_t k = 0; k < verdicts_.size(); ++k) {
    if (conditions_[k].exists() && !verdicts_[k].is_known()) open.push_back(k);
  }
  return open;
}

void SteadyJudge::try_witness(std::size_t condition, const std::shared_ptr<const std::vector<double>>& solution) {
  if (!solution || verdicts_[condition].is_known()) return;
  double largest = 0;
  for (const double value : *solution) largest = max(largest, abs(value));
  const Interval truth = enclose(false_where_undefined(conditions_[condition]), [&](Expr column) {
    const double value = (*solution)[column.index()];
    const Interval nearby = value + Interval::around_zero(clear_share * abs(value) + clear_share_of_largest * largest);
    return hull(value, intersection(nearby, outer_[column.index()]));
  });
  if (truth.is(0) && is_witness_(*solution)) verdicts_[condition].witness = solution;
}

void SteadyJudge::consider(std::span<const Range> ranges) {
  outer_.resize(ranges.size());
  std::ranges::transform(ranges, outer_.begin(), &Range::outer);
  for (const std::size_t k : undecided()) {
    const Expr condition = conditions_[k];
    verdicts_[k].holds =
        range_over(ranges, false_where_undefined(condition)).is(1) && !may_have_pole(condition, ranges);
    std::vector<Expr> columns = atoms_in(condition);
    if (columns.empty() && !ranges.empty()) columns.push_back(symbol(0));
    for (const Expr column : columns) {
      for (const auto& solution : ranges[column.index()].witnesses) try_witness(k, solution);
    }
  }
}

int SteadyJudge::add_margin(std::size_t condition, BoundsProblem& problem, std::vector<double>& guess) const {
  const Expr margin = margin_of(conditions_[condition]);
  const int column = problem.column_count();
  problem.columns.emplace_back();
  problem.residuals.push_back(symbol(column) - margin);
  guess.push_back(enclose(margin, [&](Expr each) { return Interval(guess[each.index()]); }).middle());
  return column;
}

bool SteadyJudge::has_margin_throughout(std::size_t condition, std::span<const Range> ranges) const {
  std::vector<Expr> sides;
  for (const Expr node : post_order(conditions_.subspan(condition, 1))) {
    if (is_comparison(node.op())) sides.insert(sides.end(), {node[0], node[1]});
  }
  return range_over(ranges, domain_of(sides)).is(1) && !may_have_pole(conditions_[condition], ranges);
}

void SteadyJudge::consider_margin(std::size_t condition, const Range& margin) {
  try_witness(condition, margin.witnesses[0]);
  if (verdicts_[condition].is_known()) return;
  const double least = margin.outer.is_empty() ? Interval::infinity : margin.outer.low();
  verdicts_[condition].holds = least > 0 || (least == 0 && is_at_no_margin(conditions_[condition], true));
}

}  // namespace settle
