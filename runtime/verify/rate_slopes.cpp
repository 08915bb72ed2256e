#include "runtime/verify/rate_slopes.h"

#include <algorithm>

namespace settle::verifying {

RateSlopes::RateSlopes(const inequalities::Automaton& automaton)
    : circuit_(automaton.rates), rates_(circuit_), loop_(automaton.loop), slots_(circuit_.make_slots()) {}

std::optional<flowpipe::IntervalMatrix> RateSlopes::over(const Box& box, std::span<const int> by) {
  if (!loop_.linearize(box)) return std::nullopt;
  circuit_.evaluate(box, slots_);
  const LinearRows& rows = rates_.slopes(slots_);
  flowpipe::IntervalMatrix matrix(static_cast<int>(rows.size()), static_cast<int>(by.size()));
  for (int row = 0; row < matrix.rows(); ++row) {
    Box slopes(box.size());
    for (const auto& [column, slope] : rows[row].terms) slopes[column] = slope;
    loop_.eliminate_unknowns(slopes);
    for (int k = 0; k < matrix.columns(); ++k) matrix(row, k) = slopes[by[k]];
  }
  return matrix;
}

}  // namespace settle::verifying
