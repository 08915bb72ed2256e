#include "runtime/envelope/interval_lu.h"

#include <algorithm>
#include <span>

namespace settle {
namespace {

bool can_be_pivot(Interval entry) { return entry.is_bounded() && !entry.contains(0.0); }

}  // namespace

/// Markowitz's rule, and then the entry that is narrowest for its size.
bool IntervalLu::choose_pivot(std::size_t step) {
  const std::span<Pivot> rest = std::span(pivots_).subspan(step);
  std::vector<int> in_row(rest.size());
  std::vector<int> in_column(rest.size());
  const auto entry = [&](std::size_t a, std::size_t b) { return factors_(rest[a].row, rest[b].column); };
  for (std::size_t k = 0; k < rest.size() * rest.size(); ++k) {
    if (entry(k / rest.size(), k % rest.size()).is(0)) continue;
    ++in_row[k / rest.size()];
    ++in_column[k % rest.size()];
  }
  double least_cost = Interval::infinity;
  std::size_t best = 0;
  for (std::size_t k = 0; k < rest.size() * rest.size(); ++k) {
    const Interval candidate = entry(k / rest.size(), k % rest.size());
    if (!can_be_pivot(candidate) || (rest.size() > 1 && rest[k % rest.size()].column == last_column_)) continue;
    const double cost =
        (in_row[k / rest.size()] - 1) * (in_column[k % rest.size()] - 1) + candidate.width() / candidate.magnitude();
    if (cost < least_cost) best = k;
    least_cost = std::min(least_cost, cost);
  }
  std::swap(rest[0].row, rest[best / rest.size()].row);
  std::swap(rest[0].column, rest[best % rest.size()].column);
  return least_cost < Interval::infinity;
}

bool IntervalLu::eliminate(bool chooses_pivots) {
  for (std::size_t step = 0; step < pivots_.size(); ++step) {
    if (chooses_pivots && !choose_pivot(step)) return false;
    const auto [row, column] = pivots_[step];
    if (!can_be_pivot(factors_(row, column))) return false;
    const std::span<const Pivot> later = std::span(pivots_).subspan(step + 1);
    for (const Pivot& below : later) {
      Interval& multiplier = factors_(below.row, column);
      if (multiplier.is(0)) continue;
      multiplier = multiplier / factors_(row, column);
      for (const Pivot& right : later) {
        if (!factors_(row, right.column).is(0))
          factors_(below.row, right.column) -= multiplier * factors_(row, right.column);
      }
    }
  }
  return true;
}

bool IntervalLu::factor(const flowpipe::IntervalMatrix& matrix) {
  factors_ = matrix;
  if (std::ssize(pivots_) == matrix.rows() && eliminate(false)) return true;
  factors_ = matrix;
  pivots_.clear();
  for (int k = 0; k < matrix.rows(); ++k) pivots_.push_back({k, k});
  return eliminate(true);
}

Box IntervalLu::solve(Box right_side) const {
  Box solution(right_side.size());
  for (std::size_t step = 0; step < pivots_.size(); ++step) {
    const auto [row, column] = pivots_[step];
    for (const Pivot& below : std::span(pivots_).subspan(step + 1)) {
      if (!factors_(below.row, column).is(0)) right_side[below.row] -= factors_(below.row, column) * right_side[row];
    }
  }
  for (std::size_t step = pivots_.size(); step-- > 0;) {
    const auto [row, column] = pivots_[step];
    for (const Pivot& right : std::span(pivots_).subspan(step + 1)) {
      if (!factors_(row, right.column).is(0)) right_side[row] -= factors_(row, right.column) * solution[right.column];
    }
    solution[column] = right_side[row] / factors_(row, column);
  }
  return solution;
}

Box IntervalLu::solve_transposed(Box right_side) const {
  Box solution(right_side.size());
  for (std::size_t step = 0; step < pivots_.size(); ++step) {
    const auto [row, column] = pivots_[step];
    solution[row] = right_side[column] / factors_(row, column);
    for (const Pivot& right : std::span(pivots_).subspan(step + 1)) {
      if (!factors_(row, right.column).is(0)) right_side[right.column] -= factors_(row, right.column) * solution[row];
    }
  }
  for (std::size_t step = pivots_.size(); step-- > 0;) {
    const auto [row, column] = pivots_[step];
    for (const Pivot& below : std::span(pivots_).subspan(step + 1)) {
      if (!factors_(below.row, column).is(0)) solution[row] -= factors_(below.row, column) * solution[below.row];
    }
  }
  return solution;
}

}  // namespace settle
