#include "runtime/bounds/branch.h"

#include "runtime/bounds/branch_search.h"
#include "runtime/bounds/lifting.h"
#include "runtime/bounds/plain_operations.h"
#include "runtime/expression/walk.h"

namespace settle {
namespace {

/// Newton's method may polish the operating point by this share of the sizes of its values, and no more.
constexpr double largest_polish = 1e-3;

/// A range whose ends are uncertain themselves gets its bounds from the conditions.
Box ranges_of(std::span<const int> parameters, const BoundsProblem& problem, std::span<const int> conditions) {
  BoundsProblem among_parameters{problem.columns, {}};
  const auto is_unknown_column = [&](Expr node) {
    return node.op() == Op::symbol && !problem.columns[node.index()].is_free &&
           std::ranges::count(conditions, node.index()) == 0;
  };
  Box box;
  for (const Column& column : problem.columns) box.push_back(column.domain);
  if (!conditions.empty()) {
    for (const Expr residual : problem.residuals) {
      if (!has_node({&residual, 1}, is_unknown_column)) among_parameters.residuals.push_back(residual);
    }
    const Circuit circuit(among_parameters);
    if (Box narrowed = box; Propagator(circuit).contract(narrowed)) box = narrowed;
  }
  Box ranges;
  for (const int column : parameters) ranges.push_back(box[column]);
  return ranges;
}

std::vector<Goal> goals_for(const BoundsProblem& problem, const BranchQuestion& question) {
  std::vector<Goal> goals;
  for (int column = 0; column < problem.column_count(); ++column) {
    for (const End end : {End{column, 1}, End{column, -1}}) {
      const Column& declared = problem.columns[column];
      const bool is_limited = !declared.is_free && std::ranges::count(question.conditions, column) == 0;
      goals.push_back({end, false, is_limited ? end.least_in(declared.domain) : -Interval::infinity});
    }
  }
  for (const std::size_t column : question.wanted) goals[2 * column].wants_gap = goals[2 * column + 1].wants_gap = true;
  for (const std::size_t column : question.margins) goals[2 * column].floor = std::numeric_limits<double>::min();
  return goals;
}

bool is_polish_of(const Solution& polished, const Solution& rough, int columns, std::span<const int> conditions) {
  double largest = 0;
  for (int column = 0; column < columns; ++column) largest = max(largest, abs(rough[column]));
  // A value that should be zero is only as exact as the large ones allow.
  const double blur = 1e-9 * largest + 1e-12;
  for (int column = 0; column < columns; ++column) {
    if (std::ranges::count(conditions, column) > 0) continue;
    if (!(abs(polished[column] - rough[column]) <= largest_polish * abs(rough[column]) + blur)) return false;
  }
  return true;
}

BranchRanges unproved(BranchObstacle obstacle, int columns, std::optional<int> column = {}) {
  return {{.columns = std::vector<Range>(columns, {.outer = Interval::empty()})},
          {.obstacle = obstacle, .column = column}};
}

}  // namespace

BranchRanges find_branch_ranges(BoundsProblem problem, std::vector<double> operating_point,
                                const BranchQuestion& question, const RangeOptions& options) {
  const TimeLimit time_limit(options.time_limit);
  const int columns = problem.column_count();
  std::vector<int> parameters;
  for (int column = 0; column < columns; ++column) {
    if (problem.columns[column].is_free) parameters.push_back(column);
  }
  const Box whole = ranges_of(parameters, problem, question.conditions);
  for (std::size_t k = 0; k < whole.size(); ++k) {
    if (is_vast(whole[k])) return unproved(BranchObstacle::open_range, columns, parameters[k]);
    operating_point[parameters[k]] = whole[k].nearest_to(operating_point[parameters[k]]);
  }
  if (columns == 0) return {{.outcome = RangeOutcome::within_gap}, {.share = 1}};
  std::vector<Expr> as_written = problem.residuals;
  use_plain_operations(problem, operating_point);
  const LiftedSystem system = lift(Circuit(problem), parameters, operating_point);
  // Propagation does better with a `select` than with the product that stands for it.
  problem.residuals = std::move(as_written);
  const Circuit circuit(problem);
  if (!InverseBound::fits_in_memory(system)) return unproved(BranchObstacle::size, columns);

  PieceProver prover(system, whole, time_limit);
  const std::optional<Solution> polished = prover.solve(operating_point);
  if (!polished || !is_polish_of(*polished, operating_point, columns, question.conditions)) {
    BranchRanges result = unproved(BranchObstacle::fold, columns);
    result.end.near = operating_point;
    return result;
  }
  BranchFindings findings{problem,
                          question.conditions,
                          goals_for(problem, question),
                          {.gap = options.gap, .ranges = std::vector<Range>(problem.columns.size())}};
  BranchRanges result = search_branch(prover, *polished, circuit, findings, options, time_limit);
  // The columns that were added say that conditions stay as they are. If one may not, other equations apply somewhere.
  const auto may_change = [](const Range& condition) { return condition.outer.width() > 0.25; };
  if (std::ranges::any_of(std::span(result.ranges.columns).subspan(columns), may_change)) {
    result.end = {BranchObstacle::jump, 0, result.end.near};
    result.ranges.outcome = RangeOutcome::stuck;
  }
  result.ranges.columns.resize(columns);
  return result;
}

}  // namespace settle
