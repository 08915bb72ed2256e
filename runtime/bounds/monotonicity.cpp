#include "runtime/bounds/monotonicity.h"

#include <algorithm>

#include "runtime/bounds/linear_enclosure.h"
#include "runtime/bounds/tableau.h"

namespace settle {
namespace {

/// Only a column that cannot be at a limit of its domain is sure to be able to follow the others.
std::vector<double> fitness_to_follow(const BoundsProblem& problem, const Box& box) {
  std::vector<double> weights;
  for (int k = 0; k < problem.column_count(); ++k) {
    const Column& column = problem.columns[k];
    const bool is_inside = column.domain.low() < box[k].low() && box[k].high() < column.domain.high();
    const double size = box[k].width() + 1e-9 * box[k].magnitude() + 1e-100;
    weights.push_back(is_inside ? size * (column.is_free ? 1e-3 : 1) : 0);
  }
  return weights;
}

/// The objective's slope by each column while the `followers` keep the equations satisfied; 0 for those.
std::optional<Box> sensitivities(const LinearRows& slopes, std::span<const int> followers, End end, int columns) {
  LinearRows adjoint = transposed(slopes, followers, columns);
  for (std::size_t k = 0; k < followers.size(); ++k) adjoint[k].offset = followers[k] == end.column ? end.sign : 0;
  const std::optional<Box> multipliers = enclose_linear_solutions(adjoint);
  if (!multipliers) return std::nullopt;
  Box result(columns);
  result[end.column] = end.sign;
  for (std::size_t row = 0; row < slopes.size(); ++row) {
    for (const auto& [column, slope] : slopes[row].terms) result[column] += (*multipliers)[row] * slope;
  }
  for (const int follower : followers) result[follower] = 0;
  return result;
}

}  // namespace

bool move_to_best_faces(const BoundsProblem& problem, const LinearRows& slopes, End end, Box& box) {
  // In an unbounded box, ever better solutions need not lead to a best one.
  if (!std::ranges::all_of(box, &Interval::is_bounded) || !std::ranges::all_of(slopes, has_bounded_terms)) return true;
  const std::vector<int> followers = choose_pivots(slopes, fitness_to_follow(problem, box));
  if (std::ranges::count(followers, Tableau::none) > 0) return true;
  const std::optional<Box> rates = sensitivities(slopes, followers, end, problem.column_count());
  if (!rates) return true;
  for (int k = 0; k < problem.column_count(); ++k) {
    const Interval domain = problem.columns[k].domain;
    if ((*rates)[k].low() > 0 && !narrow(box[k], domain.low())) return false;
    if ((*rates)[k].high() < 0 && !narrow(box[k], domain.high())) return false;
  }
  return true;
}

}  // namespace settle
