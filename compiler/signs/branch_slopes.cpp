#include "compiler/signs/branch_slopes.h"

#include "runtime/app/bounds_answer.h"
#include "runtime/bounds/mode_search.h"

namespace settle::signs {
namespace {

std::vector<Expr> formulas_in(const SignedGraph& graph) {
  std::vector<Expr> formulas;
  ExprSet seen;
  const auto add = [&](Expr formula) {
    if (formula.exists() && seen.insert(formula).second) formulas.push_back(formula);
  };
  for (const std::vector<Slope>& equation : graph.equations) {
    for (const Slope& slope : equation) {
      add(slope.value_formula);
      add(slope.rate_formula);
    }
  }
  for (const Disturbance& disturbance : graph.disturbances) std::ranges::for_each(disturbance.formulas, add);
  return formulas;
}

/// The formulas go the way of assertions, which are put at rest and in columns, and limit nothing. A mark keeps one
/// whose value is 1 from being dropped as an assertion that always holds.
Formulation formulate_with(FlatModel model, const Settings& settings, std::span<const Expr> formulas) {
  model.assertions.clear();
  for (const Expr formula : formulas)
    model.assertions.push_back({homotopy(formula, no_value()), "", model.equations.front().origin});
  const SteadySystem steady = at_rest(model);
  return formulate(model, steady.system, settings, {}, steady.assertions);
}

BoundsProblem formulas_as_rows(const Formulation& formulation) {
  BoundsProblem problem{formulation.problem.columns, formulation.assertions};
  for (Expr& formula : problem.residuals) formula = formula.exists() ? formula : no_value();
  return problem;
}

std::string stop_in_words(const FlatModel& model, const Formulation& formulation, const BranchEnd& end) {
  BranchStop stop{end.obstacle, end.share};
  for (const auto& [symbol, column, sign] : formulation.causes) {
    if (!end.near.empty()) stop.near.values.push_back({symbol, sign * end.near[column]});
  }
  if (end.column) stop.culprit = to_modelica(model, formulation.meanings[*end.column]);
  return describe_stop(model, {.discrete = {}, .branch_stop = std::move(stop)}).message;
}

}  // namespace

BranchSlopes::BranchSlopes(const FlatModel& model, const Settings& settings, const SignedGraph& graph,
                           const Point& operating_point, const TimeLimit& time_limit)
    : formulas_(formulas_in(graph)),
      formulation_(formulate_with(model, settings, formulas_)),
      circuit_(formulas_as_rows(formulation_)),
      pieces_(formulation_.problem, columns_at(formulation_, operating_point), formulation_.conditions, time_limit) {
  for (int k = 0; k < std::ssize(formulas_); ++k) numbers_[formulas_[k]] = k;
  if (pieces_.end().share != 1) {
    stop_ = stop_in_words(model, formulation_, pieces_.end());
  } else if (pieces_.cover().empty()) {
    stop_ = "the branch lies outside the variables' min and max";
  } else {
    survey();
  }
}

void BranchSlopes::survey() {
  Box columns;
  for (const Piece& piece : pieces_.cover()) {
    take_in(columns, piece.ranges);
    take_in(overall_, over(piece));
  }
  for (const auto& [symbol, column, sign] : formulation_.quantities) known_ranges_[symbol] = sign * columns[column];
  for (std::size_t k = 0; k < formulas_.size(); ++k) known_ranges_[formulas_[k]] = overall_[k];
}

std::optional<int> BranchSlopes::number_of(Expr formula) const {
  const auto found = formula.exists() ? numbers_.find(formula) : numbers_.end();
  return found == numbers_.end() ? std::nullopt : std::optional(found->second);
}

SlopeRanges BranchSlopes::over(const Piece& piece) {
  const Box box(piece.ranges.begin(), piece.ranges.begin() + circuit_.column_count());
  circuit_.evaluate(box, slots_);
  const LinearRows& lines = linearizer_.relaxation(slots_);
  SlopeRanges ranges;
  for (std::size_t k = 0; k < lines.size(); ++k) {
    // The line sees that a variable which occurs twice is one number.
    Interval range = lines[k].offset;
    for (const auto& [column, coefficient] : lines[k].terms) range += coefficient * box[column];
    const Interval plain = slots_[circuit_.rows()[k].output];
    ranges.push_back(narrow(range, plain) ? range : plain.is_empty() ? Interval::whole() : plain);
  }
  return ranges;
}

SlopeRanges BranchSlopes::at_centre_of(const Piece& piece) {
  Box box;
  for (int k = 0; k < circuit_.column_count(); ++k) box.emplace_back(piece.ranges[k].nearest_to(piece.centre[k]));
  circuit_.evaluate(box, slots_);
  SlopeRanges ranges;
  for (const Circuit::Row& row : circuit_.rows())
    ranges.push_back(slots_[row.output].is_empty() ? Interval::whole() : slots_[row.output]);
  return ranges;
}

}  // namespace settle::signs
