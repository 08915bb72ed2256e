#include "runtime/envelope/taylor_evaluator.h"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "runtime/bounds/slopes.h"
#include "runtime/envelope/taylor_functions.h"
#include "runtime/envelope/taylor_range.h"

namespace settle::flowpipe {
namespace {

bool is_smooth(Op op) { return op >= Op::add && op <= Op::tanh; }

template <class Take>
void for_each_step(const Schedule& schedule, Take take) {
  const auto visit = [](void* taker, const Gate& step) {
    const auto [a, b, c] = step.arguments;
    (*static_cast<Take*>(taker))(Tape::Instruction{step.op, step.result, a, b, c});
  };
  schedule.run(Visit{visit, &take});
}

}  // namespace

TaylorEvaluator::TaylorEvaluator(const Tape& tape, int deviating_inputs, TaylorArithmetic& arithmetic)
    : tape_(tape),
      columns_(deviating_inputs),
      arithmetic_(arithmetic),
      ranges_(tape.make_slots<Interval>()),
      gradients_(ranges_.size() * columns_, 0.0),
      scratch_(arithmetic.constant(0.0)),
      causes_(ranges_.size()),
      is_relaxed_(ranges_.size()),
      first_varying_slot_(tape.slot_count() - static_cast<int>(tape.instructions().size()) + tape.first_varying()),
      recurrences_(arithmetic),
      companions_(ranges_.size()),
      last_inputs_(tape.input_count(), scratch_),
      known_slices_(ranges_.size()),
      kept_slices_(ranges_.size(), TaylorShape::last_slice + 1),
      schedule_(varying_steps(tape)) {
  tape.run_fixed(ranges_);
  models_.reserve(ranges_.size());
  for (const Interval value : ranges_) models_.push_back(arithmetic.constant(value));
  for (std::size_t k = 0; k < columns_; ++k) gradients_[k * columns_ + k] = 1.0;
}

int TaylorEvaluator::unchanged_slices(int input) {
  const TaylorShape& shape = arithmetic_.shape();
  const double* const now = models_[input].coefficients.data();
  double* const before = last_inputs_[input].coefficients.data();
  const auto are_same = [&](int first, int end) {
    return std::memcmp(now + first, before + first, (end - first) * sizeof(double)) == 0;
  };
  // Mostly all are the same, or all but the last.
  const int last_slice = arithmetic_.last_slice;
  for (int slice = are_same(0, shape.offset_of(last_slice)) ? last_slice : 0; slice <= last_slice; ++slice) {
    const int first = shape.offset_of(slice);
    if (are_same(first, shape.offset_of(slice + 1))) continue;
    std::copy(now + first, now + arithmetic_.size(), before + first);
    return slice;
  }
  return arithmetic_.last_slice + 1;
}

void TaylorEvaluator::approximate(int output_count) {
  if (output_count == 0) return;
  arithmetic_.is_rigorous = false;
  for (int input = 0; input < tape_.input_count(); ++input) kept_slices_[input] = unchanged_slices(input);
  const int last_slot = std::ranges::max(tape_.outputs().first(output_count));
  for_each_step(schedule_, [&](const Tape::Instruction& step) { bring_up_to_date(step, last_slot); });
  arithmetic_.is_rigorous = true;
}

void TaylorEvaluator::bring_up_to_date(const Tape::Instruction& step, int last_wanted_slot) {
  int& known = known_slices_[step.result];
  known = kept_slices_[step.result] =
      std::min({known, kept_slices_[step.a], kept_slices_[step.b], kept_slices_[step.c]});
  if (step.result > last_wanted_slot || known > arithmetic_.last_slice) return;
  approximate(step, known);
  known = arithmetic_.last_slice + 1;
}

std::optional<TaylorEvaluator::Multiple> TaylorEvaluator::as_multiple(const Tape::Instruction& step) const {
  if (step.op == Op::multiply && is_fixed(step.a)) return Multiple{ranges_[step.a], step.b};
  if (step.op == Op::multiply && is_fixed(step.b)) return Multiple{ranges_[step.b], step.a};
  if (step.op == Op::divide && is_fixed(step.b)) return Multiple{1.0 / ranges_[step.b], step.a};
  return std::nullopt;
}

void TaylorEvaluator::approximate(const Tape::Instruction& step, int first_slice) {
  const TaylorModel& a = models_[step.a];
  const TaylorModel& b = models_[step.b];
  TaylorModel& result = models_[step.result];
  const int first = arithmetic_.shape().offset_of(first_slice);
  const int count = arithmetic_.size() - first;
  const auto take = [&](double factor, const TaylorModel& x) {
    run_in_quads<quads::multiple>(factor, &x.coefficients[first], &result.coefficients[first], count);
    arithmetic_.work += count;
  };
  const auto centre = [&] { return calculate(step.op, a.centre(), b.centre(), models_[step.c].centre()); };
  bool has_series = true;
  if (is_smooth(step.op)) {
    if (const std::optional<Multiple> multiple = as_multiple(step)) {
      take(multiple->factor.middle(), models_[multiple->x]);
    } else {
      recurrences_.extend(step.op, first_slice, a, b, result, companions_[step.result]);
    }
    has_series = run_in_quads<quads::sum_of_sizes>(&result.coefficients[first], count) < Interval::infinity;
  } else if (step.op == Op::select) {
    take(1, a.centre() != 0 ? b : models_[step.c]);
  } else if (step.op == Op::min || step.op == Op::max) {
    take(1, centre() == a.centre() ? a : b);
  } else if (step.op == Op::abs) {
    take(a.centre() < 0 ? -1 : 1, a);
  } else {
    has_series = false;
  }
  if (!has_series) {
    std::fill_n(&result.coefficients[first], count, 0.0);
    if (first == 0 && Interval(centre()).is_bounded()) result.coefficients[0] = centre();
  }
  result.error = 0;
}

Interval TaylorEvaluator::deviation_of(std::span<const Interval> gradient) const {
  double radius = 0;
  for (std::size_t k = 0; k < columns_; ++k) radius += gradient[k].magnitude() * radii_[k];
  return radius < Interval::infinity ? Interval::around_zero(safely_above(radius)) : Interval::whole();
}

void TaylorEvaluator::enclose(std::span<const double> radii) {
  radii_ = radii;
  rough_operations_ = 0;
  std::ranges::fill(known_slices_, 0);
  for (int slot = 0; slot < tape_.input_count(); ++slot) {
    if (slot < static_cast<int>(columns_)) models_[slot].error = 0;
    ranges_[slot] = arithmetic_.rough_range(models_[slot]) + deviation_of(gradient_at(slot));
  }
  for_each_step(schedule_, [this](const Tape::Instruction& step) { enclose(step); });
}

void TaylorEvaluator::set_gradient(int slot, Interval a_slope, int a, Interval b_slope, int b) {
  const auto times = [](Interval slope, Interval inner) { return slope.is(0) ? slope : chain_product(slope, inner); };
  for (std::size_t k = 0; k < columns_; ++k) {
    const Interval by_a = gradients_[a * columns_ + k];
    const Interval by_b = gradients_[b * columns_ + k];
    Interval& gradient = gradients_[slot * columns_ + k] = by_a.is(0) ? by_a : times(a_slope, by_a);
    if (!by_b.is(0)) gradient += times(b_slope, by_b);
  }
  arithmetic_.work += 20.0 * static_cast<double>(columns_ + 10);
}

void TaylorEvaluator::replace_by_range(int slot) {
  arithmetic_.set(ranges_[slot], models_[slot]);
  std::fill_n(gradients_.begin() + static_cast<std::ptrdiff_t>(slot * columns_), columns_, 0.0);
  is_relaxed_[slot] = 0;
}

Interval TaylorEvaluator::difference(int a, double b_factor, int b) {
  const Interval plain = ranges_[a] + b_factor * ranges_[b];
  if (!plain.contains(0.0)) return plain;
  std::vector<Interval> gradient(columns_);
  for (std::size_t k = 0; k < columns_; ++k) gradient[k] = gradient_at(a)[k] + b_factor * gradient_at(b)[k];
  arithmetic_.combine(1, models_[a], b_factor, models_[b], scratch_);
  return intersection(plain, tight_range(arithmetic_, scratch_) + deviation_of(gradient));
}

Dependence TaylorEvaluator::dependence_at(int slot) const {
  return {models_[slot], {gradient_at(slot).begin(), gradient_at(slot).end()}};
}

Interval TaylorEvaluator::reach_of(int slot) const {
  return is_relaxed_[slot] != 0 ? hull(ranges_[slot], arithmetic_.rough_range(models_[slot])) : ranges_[slot];
}

/// With z the difference that decides, a - b is a multiple of z plus a rest, which is zero at a mere kink. So the value
/// is b plus that multiple of max(z, 0), which lies between two parallel lines, plus up to all of the rest.
void TaylorEvaluator::relax_choice(int result, int a, double b_sign, int b, const Comparison& cause) {
  const auto range_of = [this](const Dependence& x) {
    return tight_range(arithmetic_, x.polynomial) + deviation_of(x.slopes);
  };
  const auto overlap = [this](const Dependence& x, const Dependence& y) {
    double sum =
        std::inner_product(&x.polynomial.coefficients[1], x.polynomial.coefficients.data() + arithmetic_.size(),
                           &y.polynomial.coefficients[1], 0.0);
    for (std::size_t k = 0; k < columns_; ++k) sum += x.slopes[k].middle() * y.slopes[k].middle() * square(radii_[k]);
    return sum;
  };
  Dependence rest = plus_multiple(arithmetic_, dependence_at(a), -b_sign, dependence_at(b));
  Dependence value = plus_multiple(arithmetic_, {arithmetic_.constant(0.0), std::vector<Interval>(columns_)}, b_sign,
                                   dependence_at(b));
  if (cause.greater >= 0) {
    Dependence z = dependence_at(cause.greater);
    if (cause.lesser >= 0) z = plus_multiple(arithmetic_, std::move(z), -1.0, dependence_at(cause.lesser));
    const Interval range = hull(range_of(z), 0.0);
    const double multiple = overlap(rest, z) / overlap(z, z);
    if (std::isfinite(multiple) && range.is_bounded() && range.width() > 0) {
      const double slope = range.high() / range.width();
      const Interval above_line =
          hull(hull(0.0, Interval(slope) * -range.low()), (1.0 - Interval(slope)) * range.high());
      rest = plus_multiple(arithmetic_, std::move(rest), -multiple, z);
      value = plus_multiple(arithmetic_, std::move(value), multiple * Interval(slope), z);
      arithmetic_.add_constant(multiple * above_line, value.polynomial);
    }
  }
  value = plus_multiple(arithmetic_, std::move(value), 0.5, rest);
  value.polynomial.error = safely_above(value.polynomial.error + range_of(rest).magnitude() / 2);
  models_[result] = std::move(value.polynomial);
  std::ranges::copy(value.slopes, gradients_.begin() + static_cast<std::ptrdiff_t>(result * columns_));
  is_relaxed_[result] = 1;
}

void TaylorEvaluator::enclose_choice(int result, Interval takes_a, int a, double b_sign, int b,
                                     const Comparison& cause) {
  if (!may_fail(takes_a) || !may_hold(takes_a)) {
    const int taken = may_hold(takes_a) ? a : b;
    const double sign = may_hold(takes_a) ? 1 : b_sign;
    models_[result] = models_[taken];
    if (sign < 0) arithmetic_.scale(sign, models_[taken], models_[result]);
    ranges_[result] = intersection(ranges_[result], sign * ranges_[taken]);
    set_gradient(result, sign, taken, 0.0, taken);
    causes_[result] = sign > 0 ? causes_[taken] : Comparison();
    return;
  }
  ++rough_operations_;
  relax_choice(result, a, b_sign, b, cause);
  if (!(models_[result].error < ranges_[result].width() / 2)) replace_by_range(result);
}

void TaylorEvaluator::enclose_smooth(const Tape::Instruction& step) {
  const Gate gate{.op = step.op};
  const Triple arguments{reach_of(step.a), reach_of(step.b), ranges_[step.c]};
  TaylorModel& result = models_[step.result];
  Interval& range = ranges_[step.result];
  if (!is_regular(gate, arguments) || !range.is_bounded()) {
    ++rough_operations_;
    return replace_by_range(step.result);
  }
  if (const std::optional<Multiple> multiple = as_multiple(step)) {
    arithmetic_.scale(multiple->factor, models_[multiple->x], result);
  } else {
    apply_smooth(arithmetic_, step.op, models_[step.a], models_[step.b], result);
  }
  const Triple slopes = slopes_of(gate, arguments);
  set_gradient(step.result, slopes[0], step.a, gate.arity() > 1 ? slopes[1] : 0.0, step.b);
  const Interval deviation = deviation_of(gradient_at(step.result));
  if (!(result.error <= range.width() / 2) || !deviation.is_bounded()) {
    // Unless it is only rounding, the series has broken down.
    if (range.width() > 1e-9 * range.magnitude()) ++rough_operations_;
    return replace_by_range(step.result);
  }
  range = intersection(range, arithmetic_.rough_range(result) + deviation);
}

void TaylorEvaluator::enclose(const Tape::Instruction& step) {
  const auto [op, result, a, b, c] = step;
  ranges_[result] = calculate(op, ranges_[a], ranges_[b], ranges_[c]);
  is_relaxed_[result] = static_cast<char>(is_relaxed_[a] | is_relaxed_[b] | is_relaxed_[c]);
  causes_[result] = {};
  if (is_smooth(op)) return enclose_smooth(step);
  switch (op) {
    case Op::select: return enclose_choice(result, ranges_[a], b, 1, c, causes_[a]);
    case Op::min: return enclose_choice(result, difference(a, -1, b) <= 0.0, a, 1, b, {b, a});
    case Op::max: return enclose_choice(result, difference(a, -1, b) >= 0.0, a, 1, b, {a, b});
    case Op::abs: return enclose_choice(result, ranges_[a] >= 0.0, a, -1, a, {a});
    case Op::less:
    case Op::less_equal:
      causes_[result] = {b, a};
      if (!ranges_[result].is_point()) ranges_[result] = calculate<Interval>(op, difference(a, -1, b), 0.0, 0.0);
      break;
    case Op::logical_not:
      if (causes_[a].lesser >= 0) causes_[result] = {causes_[a].lesser, causes_[a].greater};
      break;
    case Op::sign:
    case Op::floor:
    case Op::ceil: rough_operations_ += ranges_[result].is_point() ? 0 : 1; break;
    default: break;
  }
  replace_by_range(result);
}

}  // namespace settle::flowpipe
