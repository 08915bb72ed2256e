#include "runtime/bounds/branch_start.h"

#include "runtime/bounds/lifting.h"
#include "runtime/bounds/plain_operations.h"
#include "runtime/bounds/propagation.h"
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

}  // namespace

BranchStart::BranchStart(BoundsProblem problem, Solution operating_point, std::span<const int> conditions,
                         const TimeLimit& time_limit)
    : problem_(std::move(problem)), operating_point_(std::move(operating_point)) {
  const int columns = problem_.column_count();
  std::vector<int> parameters;
  for (int column = 0; column < columns; ++column) {
    if (problem_.columns[column].is_free) parameters.push_back(column);
  }
  const Box whole = ranges_of(parameters, problem_, conditions);
  for (std::size_t k = 0; k < whole.size(); ++k) {
    if (is_vast(whole[k])) {
      failure_ = {.obstacle = BranchObstacle::open_range, .column = parameters[k]};
      return;
    }
    operating_point_[parameters[k]] = whole[k].nearest_to(operating_point_[parameters[k]]);
  }
  std::vector<Expr> as_written = problem_.residuals;
  use_plain_operations(problem_, operating_point_);
  system_ = std::make_unique<const LiftedSystem>(lift(Circuit(problem_), parameters, operating_point_));
  // Propagation does better with a `select` than with the product that stands for it.
  problem_.residuals = std::move(as_written);
  if (!InverseBound::fits_in_memory(*system_)) {
    failure_.obstacle = BranchObstacle::size;
    return;
  }
  prover_ = std::make_unique<PieceProver>(*system_, whole, time_limit);
  std::optional<Solution> polished = prover_->solve(operating_point_);
  if (polished && is_polish_of(*polished, operating_point_, columns, conditions)) {
    operating_point_ = std::move(*polished);
  } else {
    failure_ = {.obstacle = BranchObstacle::fold, .near = operating_point_};
  }
}

}  // namespace settle
