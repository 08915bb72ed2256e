#include "runtime/envelope/taylor_model.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "runtime/number/vectors.h"

namespace settle::flowpipe {
namespace {

constexpr int slice_count = TaylorShape::last_slice + 1;

/// The sums of the coefficients' sizes, by slice and degree.
using DegreeSizes = std::array<std::array<double, TaylorShape::most_degree + 2>, slice_count>;

/// Gives their total.
SETTLE_INLINE double measure_degrees(const TaylorShape* shape, int last_slice, const double* terms,
                                     DegreeSizes* sizes) {
  double total = 0;
  for (int slice = 0; slice <= last_slice; ++slice) {
    double in_slice = 0;
    for (int degree = 0; degree <= shape->degree_in(slice); ++degree) {
      const int count = shape->count_to(degree) - shape->count_to(degree - 1);
      in_slice += (*sizes)[slice][degree] = quads::sum_of_sizes(terms, count);
      terms += count;
    }
    total += in_slice;
  }
  return total;
}

/// At least the size of the terms of a product that are not kept. It uses up `y`.
double dropped_terms(const TaylorShape& shape, int last_slice, const DegreeSizes& x, DegreeSizes& y) {
  // From here on, y has the terms from each degree up.
  std::array<double, slice_count + 1> from_slice{};
  for (int slice = last_slice; slice >= 0; --slice) {
    y[slice][shape.degree_in(slice) + 1] = 0;
    for (int degree = shape.degree_in(slice); degree >= 0; --degree) y[slice][degree] += y[slice][degree + 1];
    from_slice[slice] = from_slice[slice + 1] + y[slice][0];
  }
  double dropped = 0;
  for (int slice = 0; slice <= last_slice; ++slice) {
    for (int degree = 0; degree <= shape.degree_in(slice); ++degree) {
      double partners = from_slice[last_slice - slice + 1];
      for (int other = 0; slice + other <= last_slice; ++other)
        partners += y[other][std::max(0, shape.degree_in(slice + other) - degree + 1)];
      dropped += x[slice][degree] * partners;
    }
  }
  return dropped;
}

struct Reach {
  double down;
  double up;
};

/// Twice as far as the terms can go, which is a sum of exact numbers. Halving it is exact too, or loses far less than
/// `safely_above` adds.
SETTLE_INLINE Reach doubled_reach(const double* terms, const std::int64_t* sign_masks, int count) {
  Quad down;
  Quad up;
  int k = 0;
  for (; k + Quad::size <= count; k += Quad::size) {
    const Quad term = Quad::at(terms + k);
    const Quad mask = Quad::at(sign_masks + k);
    down = down + (abs(term) + (-term & mask));
    up = up + (abs(term) + (term & mask));
  }
  Reach reach{down.sum(), up.sum()};
  for (; k < count; ++k) {
    const bool is_square = sign_masks[k] < 0;
    reach.down += abs(terms[k]) + (is_square ? -terms[k] : abs(terms[k]));
    reach.up += abs(terms[k]) + (is_square ? terms[k] : abs(terms[k]));
  }
  return reach;
}

template <int count>
SETTLE_INLINE void sum_products(const TaylorShape* shape, int degree, const Factors* factors,
                                double* __restrict result) {
  begin_product<count>(factors, shape->count_to(degree), result);
  for (int low_degree = 1; 2 * low_degree <= degree; ++low_degree) {
    const int end = shape->count_to(degree - low_degree);
    for (int low = shape->count_to(low_degree - 1); low < shape->count_to(low_degree); ++low)
      add_products<count>(factors, low, end, shape->products_of(low), result);
  }
}

using ProductSum = void (*)(const TaylorShape*, int degree, const Factors*, double* result);

template <int... counts>
constexpr std::array<ProductSum, slice_count> product_sums_for(std::integer_sequence<int, counts...> /*counts*/) {
  return {[](const TaylorShape* shape, int degree, const Factors* factors, double* result) {
    run_in_quads<sum_products<counts + 1>>(shape, degree, factors, result);
  }...};
}

/// By the number of products, less one.
constexpr std::array product_sums = product_sums_for(std::make_integer_sequence<int, slice_count>());

double radius_around(double middle, Interval value) {
  return value.is_bounded() ? (value - middle).magnitude() : Interval::infinity;
}

double middle_of(Interval value) { return value.is_bounded() ? value.middle() : 0; }

}  // namespace

TaylorModel TaylorArithmetic::constant(Interval value) const {
  TaylorModel result{std::vector<double>(shape_.offset_of(TaylorShape::last_slice + 1))};
  set(value, result);
  return result;
}

void TaylorArithmetic::set(Interval value, TaylorModel& result) const {
  std::fill_n(result.coefficients.begin(), size(), 0.0);
  result.coefficients[0] = middle_of(value);
  result.error = radius_around(result.centre(), value);
}

void TaylorArithmetic::add_constant(Interval value, TaylorModel& result) const {
  const Interval sum = value + result.centre();
  result.coefficients[0] = middle_of(sum);
  result.error = safely_above(result.error + radius_around(result.centre(), sum));
}

double TaylorArithmetic::norm(const TaylorModel& x) const {
  return safely_above(run_in_quads<quads::sum_of_sizes>(x.coefficients.data(), size()));
}

bool TaylorArithmetic::is_constant(const TaylorModel& x) const {
  return run_in_quads<quads::are_zero>(x.coefficients.data() + 1, size() - 1);
}

void TaylorArithmetic::combine(double a, const TaylorModel& x, double b, const TaylorModel& y, TaylorModel& result) {
  const double inherited = std::abs(a) * x.error + std::abs(b) * y.error;
  run_in_quads<quads::add_multiples>(a, x.coefficients.data(), b, y.coefficients.data(), result.coefficients.data(),
                                     size());
  result.error = is_rigorous ? safely_above(inherited + 2 * unit_roundoff * norm(result)) : 0;
  work += size();
}

void TaylorArithmetic::scale(Interval factor, const TaylorModel& x, TaylorModel& result) {
  const double middle = middle_of(factor);
  const double doubt = radius_around(middle, factor) + 2 * unit_roundoff * std::abs(middle);
  const double error = is_rigorous ? safely_above(doubt * norm(x) + factor.magnitude() * x.error) : 0;
  run_in_quads<quads::multiple>(middle, x.coefficients.data(), result.coefficients.data(), size());
  result.error = error;
  work += size();
}

void TaylorArithmetic::sum_products(int degree, std::span<const Factors> factors, double* result) {
  const int count = shape_.count_to(degree);
  work += count + static_cast<double>(factors.size()) * (shape_.pairs_to(degree) + count);
  if (factors.empty()) {
    std::fill_n(result, count, 0.0);
  } else if (const TaylorShape::GeneratedSum sum = shape_.generated_sum(degree, factors.size())) {
    sum(factors.data(), result);
  } else {
    product_sums[factors.size() - 1](&shape_, degree, factors.data(), result);
  }
}

void TaylorArithmetic::multiply_slice(int slice, const TaylorModel& x, const TaylorModel& y, double* result,
                                      int first) {
  // A parameter does not change in time.
  const auto is_steady = [&](const TaylorModel& model) {
    const double* const later = model.coefficients.data() + shape_.offset_of(1);
    return slice > 0 && later[0] == 0 &&
           run_in_quads<quads::are_zero>(later, shape_.offset_of(slice + 1) - shape_.offset_of(1));
  };
  const int last = is_steady(x) ? 0 : slice;
  std::array<Factors, slice_count> factors;
  std::size_t count = 0;
  for (int k = is_steady(y) ? slice : first; k <= last; ++k)
    factors[count++] = {&x.coefficients[shape_.offset_of(k)], &y.coefficients[shape_.offset_of(slice - k)]};
  sum_products(shape_.degree_in(slice), std::span(factors).first(count), result);
}

void TaylorArithmetic::multiply(const TaylorModel& x, const TaylorModel& y, TaylorModel& result) {
  for (int slice = 0; slice <= last_slice; ++slice)
    multiply_slice(slice, x, y, &result.coefficients[shape_.offset_of(slice)]);
  result.error = 0;
  if (!is_rigorous) return;
  DegreeSizes x_sizes;
  DegreeSizes y_sizes;
  const double x_norm =
      safely_above(run_in_quads<measure_degrees>(&shape_, last_slice, x.coefficients.data(), &x_sizes));
  const double y_norm =
      safely_above(run_in_quads<measure_degrees>(&shape_, last_slice, y.coefficients.data(), &y_sizes));
  const double rounding = (size() + 2) * unit_roundoff * x_norm * y_norm + (x_norm > 0 && y_norm > 0 ? 1e-300 : 0);
  result.error = safely_above(dropped_terms(shape_, last_slice, x_sizes, y_sizes) + rounding +
                              x.error * (y_norm + y.error) + y.error * x_norm);
}

Interval TaylorArithmetic::rough_range(const TaylorModel& x, int first_slice) const {
  const int first = std::min(std::max(1, shape_.offset_of(first_slice)), size());
  const Reach reach =
      run_in_quads<doubled_reach>(x.coefficients.data() + first, shape_.sign_masks() + first, size() - first);
  const double down = x.error + reach.down / 2;
  const double up = x.error + reach.up / 2;
  if (!std::isfinite(down + up + x.centre())) return Interval::whole();
  return Interval::enclosing(-safely_above(down), safely_above(up)) + (first_slice == 0 ? x.centre() : 0);
}

}  // namespace settle::flowpipe
