#include "runtime/envelope/range_log.h"

#include <algorithm>
#include <cmath>
#include <ranges>

#include "runtime/envelope/conditional_range.h"

namespace settle::flowpipe {

RangeLog::RangeLog(const UncertainModel& model, const SwitchedModel& switched, const EnclosureTask& task)
    : switched_(switched),
      times_(task.times),
      claims_hold_until_(task.claims_hold_until),
      value_count_(static_cast<int>(model.values.size())),
      output_count_(value_count_ + static_cast<int>(model.claims.size())),
      has_held_(model.claims.size(), true),
      curvatures_(model.numbers.size()) {
  rows_.at_times.assign(times_.size(), std::vector<Interval>(output_count_, Interval::empty()));
  rows_.between_times.assign(rows_.at_times.begin() + 1, rows_.at_times.end());
}

double RangeLog::time_after(double clock) const {
  const auto next = std::ranges::upper_bound(times_, clock);
  return next == times_.end() ? Interval::infinity : *next;
}

bool RangeLog::is_due(const Stepper& stepper) const {
  return std::ranges::binary_search(times_, stepper.present.clock) && stepper.is_synchronous();
}

void RangeLog::take(std::vector<Interval>& row, int output, Interval range) {
  if (row[output].contains(range)) return;
  if (trial_) trial_->old_ranges.emplace_back(&row[output], row[output]);
  row[output] = hull(row[output], range);
  if (output >= value_count_ && may_fail(range)) has_held_[output - value_count_] = false;
}

void RangeLog::begin_trial() { trial_ = Trial{has_held_}; }

void RangeLog::end_trial(bool is_kept) {
  if (trial_ && !is_kept) {
    has_held_ = trial_->has_held;
    for (const auto& [range, old] : trial_->old_ranges | std::views::reverse) *range = old;
  }
  trial_.reset();
}

void RangeLog::note_curvature(const TaylorShape& shape, const TaylorModel& polynomial, double width) {
  for (int monomial = 1; monomial < shape.offset_of(1) && width > 0; ++monomial) {
    const double weight =
        std::abs(polynomial.coefficients[monomial]) / width * (monomial > shape.variable_count() ? 1 : 0.01);
    for (int v = 0; v < shape.variable_count(); ++v) curvatures_[v] += weight * shape.exponent(monomial, v);
  }
}

void RangeLog::add_instant(const Stepper& stepper) {
  if (!is_due(stepper)) return;
  const auto [first, end] = std::ranges::equal_range(times_, stepper.present.clock);
  for (int output = 0; output < output_count_; ++output) {
    const Dependence value = stepper.result(switched_.motion.outputs + output);
    const Interval range =
        intersection(stepper.range_of(switched_.motion.outputs + output), stepper.tight_range_of(value));
    for (auto time = first; time != end; ++time) take(rows_.at_times[time - times_.begin()], output, range);
    note_curvature(stepper.arithmetic().shape(), value.polynomial, range.width());
  }
}

/// Each behaviour passes the time at its own point of the step, if at all.
void RangeLog::add_cut(const Stepper& stepper, std::size_t row) {
  std::vector<Interval>& ranges = rows_.at_times[row];
  for (const TimeCut& cut : TimeCut::of(stepper, stepper.result(switched_.motion.time), times_[row])) {
    for (int output = 0; output < output_count_; ++output) {
      Interval range = stepper.range_of(switched_.motion.outputs + output);
      if (ranges[output].contains(range)) continue;
      if (output < value_count_ && !range.is_point()) {
        const Dependence value = stepper.result(switched_.motion.outputs + output);
        range = intersection(range, cut.range_of(value, ranges[output]));
        if (ranges[output].is_empty()) note_curvature(stepper.arithmetic().shape(), value.polynomial, range.width());
      }
      take(ranges, output, range);
    }
  }
}

void RangeLog::add_step(const Stepper& stepper, const Stride& stride) {
  // The ends of a step that all take together are instants, which are surveyed.
  const bool is_common = stepper.is_synchronous() && !stride.skew && !stride.catches_up;
  const Interval times =
      is_common ? Interval::enclosing(stepper.present.clock, stride.end) : stepper.range_of(switched_.motion.time);
  const auto touches = [&](double first, double last) {
    return is_common ? first < times.high() && times.low() < last : first <= times.high() && times.low() <= last;
  };
  const auto next = static_cast<std::size_t>(std::ranges::lower_bound(times_, times.low()) - times_.begin());
  for (std::size_t row = std::max<std::size_t>(next, 1) - 1; row < times_.size() && times_[row] <= times.high();
       ++row) {
    if (touches(times_[row], times_[row])) add_cut(stepper, row);
    if (row + 1 == times_.size() || !touches(times_[row], times_[row + 1])) continue;
    for (int output = 0; output < output_count_; ++output) {
      const bool is_proved = is_known(output - value_count_, times.high());
      take(rows_.between_times[row], output, is_proved ? 1.0 : stepper.range_of(switched_.motion.outputs + output));
    }
  }
}

void RangeLog::add_claim(int claim, Interval times, Interval range) {
  for (std::size_t row = 0; row < times_.size() && times_[row] <= times.high(); ++row) {
    if (times.contains(times_[row])) take(rows_.at_times[row], value_count_ + claim, range);
    if (row + 1 < times_.size() && times.low() <= times_[row + 1])
      take(rows_.between_times[row], value_count_ + claim, range);
  }
}

Enclosure RangeLog::enclosure(std::size_t count) && {
  rows_.at_times.resize(count);
  rows_.between_times.resize(std::max<std::size_t>(count, 1) - 1);
  return std::move(rows_);
}

}  // namespace settle::flowpipe
