#include "runtime/envelope/taylor_recurrences.h"

#include <cmath>
#include <utility>

#include "runtime/envelope/taylor_functions.h"

namespace settle::flowpipe {

Recurrences::Recurrences(TaylorArithmetic& arithmetic)
    : arithmetic_(arithmetic),
      shape_(arithmetic.shape()),
      weighted_(arithmetic.constant(0.0)),
      exponent_(weighted_),
      sum_(shape_.offset_of(1)) {}

void Recurrences::add_multiples(int first, double a, const TaylorModel& x, double b, const TaylorModel& y,
                                TaylorModel& result) {
  const int count = arithmetic_.size() - shape_.offset_of(first);
  run_in_quads<quads::add_multiples>(a, slice_of(x, first), b, slice_of(y, first), slice_of(result, first), count);
  arithmetic_.work += count;
}

void Recurrences::begin(Op op, const TaylorModel& x, double exponent, TaylorModel& result) {
  const int last_slice = std::exchange(arithmetic_.last_slice, 0);
  exponent_.coefficients[0] = exponent;
  apply_smooth(arithmetic_, op, x, exponent_, result);
  arithmetic_.last_slice = last_slice;
}

void Recurrences::weighted_product(int slice, double base, double growth, const TaylorModel& x, const TaylorModel& y,
                                   double* result) {
  for (int k = 1; k <= slice; ++k)
    run_in_quads<quads::multiple>(base + k * growth, slice_of(x, k), slice_of(weighted_, k), size_of(slice));
  arithmetic_.multiply_slice(slice, weighted_, y, result, 1);
}

void Recurrences::multiply_sum(int slice, const TaylorModel& factor, TaylorModel& result) {
  const Factors factors{factor.coefficients.data(), sum_.data()};
  arithmetic_.sum_products(shape_.degree_in(slice), {&factors, 1}, slice_of(result, slice));
}

// y*result = x
void Recurrences::extend_quotient(int first, const TaylorModel& x, const TaylorModel& y, TaylorModel& result,
                                  TaylorModel& inverse) {
  if (first == 0) begin(Op::power, y, -1, inverse);
  for (int slice = first; slice <= arithmetic_.last_slice; ++slice) {
    arithmetic_.multiply_slice(slice, y, result, sum_.data(), 1);
    run_in_quads<quads::add_multiples>(1.0, slice_of(x, slice), -1.0, sum_.data(), sum_.data(), size_of(slice));
    multiply_sum(slice, inverse, result);
  }
}

// x*result' = exponent*x'*result
void Recurrences::extend_power(int first, const TaylorModel& x, double exponent, TaylorModel& result,
                               TaylorModel& inverse) {
  if (first == 0) begin(Op::power, x, exponent, result);
  if (first <= 1 && arithmetic_.last_slice > 0) begin(Op::power, x, -1, inverse);
  for (int slice = std::max(first, 1); slice <= arithmetic_.last_slice; ++slice) {
    weighted_product(slice, -1, (exponent + 1) / slice, x, result, sum_.data());
    multiply_sum(slice, inverse, result);
  }
}

// x*result' = x'
void Recurrences::extend_log(int first, const TaylorModel& x, TaylorModel& result, TaylorModel& inverse) {
  if (first == 0) begin(Op::log, x, 0, result);
  if (first <= 1 && arithmetic_.last_slice > 0) begin(Op::power, x, -1, inverse);
  for (int slice = std::max(first, 1); slice <= arithmetic_.last_slice; ++slice) {
    weighted_product(slice, -1, 1.0 / slice, x, result, sum_.data());
    run_in_quads<quads::add_multiples>(1.0, slice_of(x, slice), 1.0, sum_.data(), sum_.data(), size_of(slice));
    multiply_sum(slice, inverse, result);
  }
}

// result' = x'*result
void Recurrences::extend_exp(int first, const TaylorModel& x, TaylorModel& result) {
  if (first == 0) begin(Op::exp, x, 0, result);
  for (int slice = std::max(first, 1); slice <= arithmetic_.last_slice; ++slice)
    weighted_product(slice, 0, 1.0 / slice, x, result, slice_of(result, slice));
}

// sine' = x'*cosine, and cosine' = -x'*sine
void Recurrences::extend_wave(int first, const TaylorModel& x, TaylorModel& sine, TaylorModel& cosine) {
  if (first == 0) {
    begin(Op::sin, x, 0, sine);
    begin(Op::cos, x, 0, cosine);
  }
  for (int slice = std::max(first, 1); slice <= arithmetic_.last_slice; ++slice) {
    weighted_product(slice, 0, 1.0 / slice, x, cosine, slice_of(sine, slice));
    weighted_product(slice, 0, -1.0 / slice, x, sine, slice_of(cosine, slice));
  }
}

void Recurrences::extend(Op op, int first, const TaylorModel& x, const TaylorModel& y, TaylorModel& result,
                         TaylorModel& companion) {
  const auto kept = [&]() -> TaylorModel& {
    companion.coefficients.resize(result.coefficients.size());
    return companion;
  };
  switch (op) {
    case Op::add: return add_multiples(first, 1, x, 1, y, result);
    case Op::subtract: return add_multiples(first, 1, x, -1, y, result);
    case Op::negate: return add_multiples(first, -1, x, 0, x, result);
    case Op::square:
    case Op::multiply:
      for (int slice = first; slice <= arithmetic_.last_slice; ++slice)
        arithmetic_.multiply_slice(slice, x, op == Op::square ? x : y, slice_of(result, slice));
      return;
    case Op::divide: return extend_quotient(first, x, y, result, kept());
    case Op::sqrt: return extend_power(first, x, 0.5, result, kept());
    case Op::log: return extend_log(first, x, result, kept());
    case Op::exp: return extend_exp(first, x, result);
    case Op::sin: return extend_wave(first, x, result, kept());
    case Op::cos: return extend_wave(first, x, kept(), result);
    case Op::power: {
      // The recurrence divides by the base, which under a natural exponent may be zero.
      const bool is_natural = y.centre() >= 0 && y.centre() == std::floor(y.centre());
      if (!is_natural && arithmetic_.is_constant(y)) return extend_power(first, x, y.centre(), result, kept());
      [[fallthrough]];
    }
    default: apply_smooth(arithmetic_, op, x, y, result);
  }
}

}  // namespace settle::flowpipe
