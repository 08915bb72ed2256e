#include "runtime/envelope/taylor_model.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "runtime/number/vectors.h"

namespace settle::flowpipe {
namespace {

using Pair [[gnu::vector_size(2 * sizeof(double))]] = double;

Pair pair_at(const double* numbers) {
  Pair pair;
  std::memcpy(&pair, numbers, sizeof pair);
  return pair;
}

double sum_of_sizes(const double* numbers, int count) {
  Pair even{};
  Pair odd{};
  const auto size_of = [](Pair x) { return x < 0 ? -x : x; };
  int k = 0;
  for (; k + 4 <= count; k += 4) {
    even += size_of(pair_at(numbers + k));
    odd += size_of(pair_at(numbers + k + 2));
  }
  double sum = even[0] + even[1] + odd[0] + odd[1];
  for (; k < count; ++k) sum += std::abs(numbers[k]);
  return sum;
}

void add_multiples(double a, const double* x, double b, const double* y, double* result, int count) {
  int k = 0;
  for (; k + 2 <= count; k += 2) {
    const Pair sum = a * pair_at(x + k) + b * pair_at(y + k);
    std::memcpy(result + k, &sum, sizeof sum);
  }
  if (k < count) result[k] = a * x[k] + b * y[k];
}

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
  return safely_above(sum_of_sizes(x.coefficients.data(), size()));
}

void TaylorArithmetic::combine(double a, const TaylorModel& x, double b, const TaylorModel& y, TaylorModel& result) {
  const double inherited = std::abs(a) * x.error + std::abs(b) * y.error;
  add_multiples(a, x.coefficients.data(), b, y.coefficients.data(), result.coefficients.data(), size());
  result.error = is_rigorous ? safely_above(inherited + 2 * unit_roundoff * norm(result)) : 0;
  work += size();
}

void TaylorArithmetic::scale(Interval factor, const TaylorModel& x, TaylorModel& result) {
  const double middle = middle_of(factor);
  const double doubt = radius_around(middle, factor) + 2 * unit_roundoff * std::abs(middle);
  const double error = is_rigorous ? safely_above(doubt * norm(x) + factor.magnitude() * x.error) : 0;
  add_multiples(middle, x.coefficients.data(), 0, x.coefficients.data(), result.coefficients.data(), size());
  result.error = error;
  work += size();
}

double TaylorArithmetic::dropped_terms(const TaylorModel& x, const TaylorModel& y) const {
  const auto size_of = [this](const TaylorModel& model, int slice, int degree) {
    const int first = shape_.count_to(degree - 1);
    return sum_of_sizes(&model.coefficients[shape_.offset_of(slice) + first], shape_.count_to(degree) - first);
  };
  // Of y's terms in each slice, from each degree up.
  std::array<std::array<double, TaylorShape::most_degree + 2>, TaylorShape::last_slice + 1> tails{};
  for (int slice = 0; slice <= last_slice; ++slice) {
    for (int degree = shape_.degree_in(slice); degree >= 0; --degree) {
      tails[slice][degree] = tails[slice][degree + 1] + size_of(y, slice, degree);
    }
  }
  double dropped = 0;
  for (int slice = 0; slice <= last_slice; ++slice) {
    for (int degree = 0; degree <= shape_.degree_in(slice); ++degree) {
      double partners = 0;
      for (int other = 0; other <= last_slice; ++other) {
        const int room = slice + other <= last_slice ? shape_.degree_in(slice + other) - degree : -1;
        partners += tails[other][std::max(0, room + 1)];
      }
      dropped += size_of(x, slice, degree) * partners;
    }
  }
  return dropped;
}

void TaylorArithmetic::multiply(const TaylorModel& x, const TaylorModel& y, TaylorModel& result) {
  // Zeros on the left are skipped, and a parameter has hardly anything else.
  const auto zeros_in = [this](const TaylorModel& model) {
    return std::count(&model.coefficients[0], &model.coefficients[0] + size(), 0.0);
  };
  const bool is_swapped = zeros_in(y) > zeros_in(x);
  const double* const left = (is_swapped ? y : x).coefficients.data();
  const double* const right = (is_swapped ? x : y).coefficients.data();
  std::fill_n(result.coefficients.begin(), size(), 0.0);
  long multiplications = 3L * size();
  for (int slice = 0; slice <= last_slice; ++slice) {
    for (int degree = 0; degree <= shape_.degree_in(slice); ++degree) {
      for (int monomial = shape_.count_to(degree - 1); monomial < shape_.count_to(degree); ++monomial) {
        const double factor = left[shape_.offset_of(slice) + monomial];
        if (factor == 0) continue;
        const int* const targets = shape_.products_of(monomial);
        for (int total = slice; total <= last_slice && shape_.degree_in(total) >= degree; ++total) {
          const double* const from = right + shape_.offset_of(total - slice);
          double* const to = result.coefficients.data() + shape_.offset_of(total);
          const int count = shape_.count_to(shape_.degree_in(total) - degree);
          if (monomial == 0) {
            add_multiples(factor, from, 1, to, to, count);
          } else {
            for (int k = 0; k < count; ++k) to[targets[k]] += factor * from[k];
          }
          multiplications += count + 4;
        }
      }
    }
  }
  work += static_cast<double>(multiplications);
  result.error = 0;
  if (!is_rigorous) return;
  const double x_norm = norm(x);
  const double y_norm = norm(y);
  const double rounding = (size() + 2) * unit_roundoff * x_norm * y_norm + (x_norm > 0 && y_norm > 0 ? 1e-300 : 0);
  result.error = safely_above(dropped_terms(x, y) + rounding + x.error * (y_norm + y.error) + y.error * x_norm);
}

Interval TaylorArithmetic::rough_range(const TaylorModel& x, int first_slice) const {
  double down = x.error;
  double up = x.error;
  for (int slice = first_slice; slice <= last_slice; ++slice) {
    const double* const terms = &x.coefficients[shape_.offset_of(slice)];
    for (int monomial = slice == 0 ? 1 : 0; monomial < shape_.count_to(shape_.degree_in(slice)); ++monomial) {
      const double size = std::abs(terms[monomial]);
      const bool is_square = shape_.is_square(monomial);
      down += is_square && terms[monomial] > 0 ? 0 : size;
      up += is_square && terms[monomial] < 0 ? 0 : size;
    }
  }
  if (!std::isfinite(down + up + x.centre())) return Interval::whole();
  return Interval::enclosing(-safely_above(down), safely_above(up)) + (first_slice == 0 ? x.centre() : 0);
}

}  // namespace settle::flowpipe
