#include "runtime/bounds/row_narrowing.h"

#include <algorithm>
#include <deque>

#include "runtime/bounds/slopes.h"

namespace settle {

RowNarrower::RowNarrower(const Circuit& circuit)
    : circuit_(circuit), rows_holding_(circuit.column_count()), slots_(circuit.make_slots()), slopes_(slots_.size()) {
  for (int row = 0; row < static_cast<int>(circuit.rows().size()); ++row) {
    for (const int column : circuit.rows()[row].columns) rows_holding_[column].push_back(row);
  }
}

/// Over the columns' slots. False if the residual may not be continuous there.
bool RowNarrower::evaluate(const Circuit::Row& row) {
  row.schedule.run(Evaluation{slots_.data()});
  return std::ranges::all_of(row.schedule.steps(), [&](const Gate& step) {
    if (!slots_[step.result].is_bounded()) return false;
    if (step.op >= Op::add && step.op <= Op::multiply) return true;
    const bool exponent_may_fail =
        step.op == Op::power && circuit_.varies(step.arguments[1]) && slots_[step.arguments[0]].low() <= 0;
    return !exponent_may_fail && is_regular(step, arguments_of(step, slots_));
  });
}

void RowNarrower::differentiate(const Circuit::Row& row, double sign) {
  for (const int column : row.columns) slopes_[column] = 0;
  for (const Gate& step : row.schedule.steps()) slopes_[step.result] = 0;
  slopes_[row.output] = sign;
  row.schedule.run(Differentiation{slots_.data(), circuit_.varying(), slopes_.data()});
}

/// Fixes each column whose slope has one sign. False if there was none.
bool RowNarrower::move_to_highest_corner(const Circuit::Row& row) {
  bool has_moved = false;
  for (const int column : row.columns) {
    const Interval slope = slopes_[column];
    if (slots_[column].is_point() || !(slope.low() >= 0 || slope.high() <= 0)) continue;
    slots_[column] = slope.low() >= 0 ? slots_[column].high() : slots_[column].low();
    has_moved = true;
  }
  return has_moved;
}

/// No value of the signed residual over the columns' slots is above it. Fixing one column may show the sign of another.
double RowNarrower::highest_value(const Circuit::Row& row, double sign) {
  do {
    if (!evaluate(row)) return Interval::infinity;
    if (std::ranges::all_of(row.columns, [&](int column) { return slots_[column].is_point(); })) break;
    differentiate(row, sign);
  } while (move_to_highest_corner(row));
  return sign > 0 ? slots_[row.output].high() : -slots_[row.output].low();
}

/// Cuts off the parts of the box in which the signed residual is below zero.
bool RowNarrower::narrow_side(const Circuit::Row& row, double sign, Box& box) {
  const std::size_t count = row.columns.size();
  for (const int column : row.columns) slots_[column] = box[column];
  if (sign < 0 && are_slopes_current_) {
    for (std::size_t k = 0; k < count; ++k) slopes_[row.columns[k]] = -box_slopes_[k];
  } else {
    are_slopes_current_ = evaluate(row);
    if (!are_slopes_current_) return true;
    differentiate(row, sign);
  }
  move_to_highest_corner(row);
  box_slopes_.resize(count);
  corner_.resize(count);
  for (std::size_t k = 0; k < count; ++k) {
    box_slopes_[k] = slopes_[row.columns[k]];
    corner_[k] = slots_[row.columns[k]];
  }
  const double highest = highest_value(row, sign);
  if (highest < 0) return false;
  for (std::size_t k = 0; k < row.columns.size(); ++k) {
    Interval& range = box[row.columns[k]];
    const Interval slope = box_slopes_[k];
    if (!corner_[k].is_point() || !slope.is_bounded() || !(slope.magnitude() * range.width() > highest)) continue;
    // The residual is lowest on one face, and cannot rise from there faster than the steepest slope.
    const End face{row.columns[k], slope.low() >= 0 ? 1.0 : -1.0};
    for (int step = 0; step < 3; ++step) {
      for (std::size_t other = 0; other < corner_.size(); ++other) slots_[row.columns[other]] = corner_[other];
      slots_[face.column] = face.sign * face.least_in(range);
      const double on_face = highest_value(row, sign);
      if (!(on_face < 0)) break;
      are_slopes_current_ = false;
      const double least = (face.least_in(range) - Interval(on_face) / slope.magnitude()).low();
      if (!narrow(range, face.values_for(Interval::at_least(least)))) return false;
      if (slope.width() < 0.05 * slope.magnitude()) break;
    }
  }
  return true;
}

bool RowNarrower::contract(Box& box, int changed) {
  if (!std::ranges::all_of(box, &Interval::is_bounded)) return true;
  std::deque<int> pending;
  std::vector<bool> is_pending(circuit_.rows().size());
  const auto revisit = [&](int column, int except) {
    for (const int row : rows_holding_[column]) {
      if (row != except && !is_pending[row]) pending.push_back(row);
      is_pending[row] = is_pending[row] || row != except;
    }
  };
  revisit(changed, -1);
  std::vector<double> widths;
  for (std::size_t visits_left = 8 * is_pending.size(); visits_left > 0 && !pending.empty(); --visits_left) {
    const int index = pending.front();
    pending.pop_front();
    is_pending[index] = false;
    const Circuit::Row& row = circuit_.rows()[index];
    widths.clear();
    for (const int column : row.columns) widths.push_back(box[column].width());
    if (!narrow_side(row, 1, box) || !narrow_side(row, -1, box)) return false;
    for (std::size_t k = 0; k < widths.size(); ++k) {
      if (box[row.columns[k]].width() < 0.97 * widths[k]) revisit(row.columns[k], index);
    }
  }
  return true;
}

}  // namespace settle
