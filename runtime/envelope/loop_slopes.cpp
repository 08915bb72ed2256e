#include "runtime/envelope/loop_slopes.h"

#include <algorithm>

namespace settle {

LoopSlopes::LoopSlopes(const inequalities::Loop& loop)
    : loop_(loop),
      places_(loop.residuals.column_count(), -1),
      linearizer_(loop.residuals),
      propagator_(loop.residuals),
      slots_(loop.residuals.make_slots()) {
  for (int k = 0; k < std::ssize(loop.unknowns); ++k) {
    places_[loop.unknowns[k]] = k;
    factors_for_.emplace_back(k);
  }
}

bool LoopSlopes::linearize(const Box& box) {
  const int count = static_cast<int>(loop_.unknowns.size());
  work_ += 6 * static_cast<double>(loop_.residuals.steps().size()) + count * count;
  loop_.residuals.evaluate(box, slots_);
  rows_ = &linearizer_.slopes(slots_);
  matrix_ = {count, count};
  for (int row = 0; row < count; ++row) {
    if (slots_[loop_.residuals.rows()[row].output].is_empty()) return false;
    for (const auto& [column, slope] : (*rows_)[row].terms) {
      if (places_[column] < 0) continue;
      if (!slope.is_bounded()) return false;
      matrix_(row, places_[column]) = slope;
    }
  }
  return factors_.factor(matrix_);
}

void LoopSlopes::eliminate_unknowns(std::span<Interval> slopes) const {
  Box by_unknowns;
  by_unknowns.reserve(loop_.unknowns.size());
  for (const int unknown : loop_.unknowns) by_unknowns.push_back(std::exchange(slopes[unknown], 0.0));
  eliminate_unknowns(slopes, factors_.solve_transposed(std::move(by_unknowns)));
}

void LoopSlopes::eliminate_unknowns(std::span<Interval> slopes, const Box& multipliers) const {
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

Box LoopSlopes::near_solution(Box corner, const Box& box) {
  constexpr int most_steps = 12;
  constexpr double enough = 1e-7;
  for (int step = 0; step < most_steps && linearize(corner); ++step) {
    Box residuals;
    for (const Circuit::Row& row : loop_.residuals.rows()) residuals.push_back(slots_[row.output]);
    const Box corrections = factors_.solve(std::move(residuals));
    bool has_moved = false;
    for (std::size_t k = 0; k < corrections.size(); ++k) {
      const int unknown = loop_.unknowns[k];
      corner[unknown] = box[unknown].nearest_to(corner[unknown].low() - corrections[k].middle());
      has_moved = has_moved || std::abs(corrections[k].middle()) > enough * box[unknown].width();
    }
    if (!has_moved) break;
  }
  return corner;
}

/// By the mean value theorem between any solution in the box and a point near the corner's, which need not exist.
bool LoopSlopes::contract_at_corners(Box& box, std::span<const int> wanted) {
  if (!linearize(box)) return false;
  struct Sensitivity {
    Box by_columns;
    Box by_residuals;
  };
  std::vector<Sensitivity> sensitivities;
  for (const int unknown : wanted) {
    Sensitivity& each = sensitivities.emplace_back(Box(box.size(), 0.0), Box(loop_.unknowns.size(), 0.0));
    each.by_residuals[places_[unknown]] = 1.0;
    IntervalLu& own = factors_for_[places_[unknown]];
    each.by_residuals = (own.factor(matrix_) ? own : factors_).solve_transposed(std::move(each.by_residuals));
    eliminate_unknowns(each.by_columns, each.by_residuals);
  }
  const Box whole = box;
  for (std::size_t k = 0; k < wanted.size(); ++k) {
    const auto& [by_columns, by_residuals] = sensitivities[k];
    for (const double side : {-1.0, 1.0}) {
      Box corner = whole;
      Interval value = 0.0;
      for (std::size_t column = 0; column < whole.size(); ++column) {
        const Interval slope = side * by_columns[column];
        const Interval range = whole[column];
        const bool has_sign = range.is_bounded() && !slope.is(0) && (slope.low() >= 0 || slope.high() <= 0);
        corner[column] = !has_sign ? range.middle() : slope.low() >= 0 ? range.high() : range.low();
        if (!slope.is(0)) value += by_columns[column] * (range - corner[column]);
      }
      corner = near_solution(std::move(corner), whole);
      loop_.residuals.evaluate(corner, slots_);
      value += corner[wanted[k]];
      for (std::size_t row = 0; row < by_residuals.size(); ++row)
        value -= by_residuals[row] * slots_[loop_.residuals.rows()[row].output];
      const Interval narrower = intersection(box[wanted[k]], value);
      if (!narrower.is_empty()) box[wanted[k]] = narrower;
    }
  }
  return true;
}

}  // namespace settle
