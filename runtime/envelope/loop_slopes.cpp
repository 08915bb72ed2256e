#include "runtime/envelope/loop_slopes.h"

#include <algorithm>

namespace settle {

LoopSlopes::LoopSlopes(const inequalities::Loop& loop)
    : loop_(loop),
      places_(loop.residuals.column_count(), -1),
      linearizer_(loop.residuals),
      propagator_(loop.residuals),
      slots_(loop.residuals.make_slots()) {
  for (int k = 0; k < std::ssize(loop.unknowns); ++k) places_[loop.unknowns[k]] = k;
}

bool LoopSlopes::linearize(const Box& box) {
  const int count = static_cast<int>(loop_.unknowns.size());
  work_ += 6 * static_cast<double>(loop_.residuals.steps().size()) + count * count;
  loop_.residuals.evaluate(box, slots_);
  rows_ = &linearizer_.slopes(slots_);
  flowpipe::IntervalMatrix matrix(count, count);
  for (int row = 0; row < count; ++row) {
    if (slots_[loop_.residuals.rows()[row].output].is_empty()) return false;
    for (const auto& [column, slope] : (*rows_)[row].terms) {
      if (places_[column] < 0) continue;
      if (!slope.is_bounded()) return false;
      matrix(row, places_[column]) = slope;
    }
  }
  return factors_.factor(matrix);
}

void LoopSlopes::eliminate_unknowns(std::span<Interval> slopes) const {
  Box by_unknowns;
  by_unknowns.reserve(loop_.unknowns.size());
  for (const int unknown : loop_.unknowns) by_unknowns.push_back(std::exchange(slopes[unknown], 0.0));
  const Box multipliers = factors_.solve_transposed(std::move(by_unknowns));
  for (std::size_t row = 0; row < multipliers.size(); ++row) {
    for (const auto& [column, slope] : (*rows_)[row].terms) {
      if (places_[column] >= 0) continue;
      // Across a jump of an equation that does not matter, the loop as a whole may still lose its solution.
      slopes[column] = slope.is_bounded() ? slopes[column] - multipliers[row] * slope : Interval::whole();
    }
  }
}

bool LoopSlopes::contract(Box& box) {
  constexpr int most_steps = 16;
  constexpr double worthwhile_ratio = 0.8;
  for (int step = 0; step < most_steps; ++step) {
    const Box before = box;
    work_ += 8 * static_cast<double>(loop_.residuals.steps().size());
    Box narrowed = box;
    if (!propagator_.contract(narrowed)) return false;
    for (const int unknown : loop_.unknowns) box[unknown] = narrowed[unknown];
    if (!linearize(box)) break;
    Box middle = box;
    for (const int unknown : loop_.unknowns) middle[unknown] = box[unknown].middle();
    loop_.residuals.evaluate(middle, slots_);
    Box residuals;
    residuals.reserve(loop_.unknowns.size());
    for (const Circuit::Row& row : loop_.residuals.rows()) residuals.push_back(slots_[row.output]);
    if (std::ranges::any_of(residuals, &Interval::is_empty)) break;
    const Box corrections = factors_.solve(std::move(residuals));
    for (std::size_t k = 0; k < corrections.size(); ++k) {
      if (!narrow(box[loop_.unknowns[k]], middle[loop_.unknowns[k]] - corrections[k])) return false;
    }
    if (!has_shrunk(before, box, worthwhile_ratio)) break;
  }
  return true;
}

}  // namespace settle
