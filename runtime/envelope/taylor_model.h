#pragma once
#include "runtime/envelope/taylor_product.h"
#include "runtime/envelope/taylor_shape.h"
#include "runtime/number/interval.h"

namespace settle::flowpipe {

/// A function that is within `error` of a polynomial everywhere. Without a finite error it says nothing.
struct TaylorModel {
  std::vector<double> coefficients;
  double error = 0;

  [[nodiscard]] double centre() const { return coefficients[0]; }
  [[nodiscard]] bool is_known() const { return error < Interval::infinity; }
};

/// At least the exact result of a few thousand operations on non-negative numbers, which gave `rounded`.
[[nodiscard]] inline double safely_above(double rounded) { return rounded == 0 ? 0 : rounded * (1 + 1e-10) + 1e-300; }

/// Works on the slices up to `last_slice`, and ignores the others. A result must not be one of the operands.
/// Every rounding error and dropped term goes into the result's error, unless `is_rigorous` is off.
class TaylorArithmetic {
 public:
  /// `shape` must outlive it.
  explicit TaylorArithmetic(const TaylorShape& shape) : shape_(shape) {}

  int last_slice = TaylorShape::last_slice;
  bool is_rigorous = true;
  /// Multiplications so far: a measure of time that is the same in every run.
  double work = 0;

  [[nodiscard]] const TaylorShape& shape() const { return shape_; }
  [[nodiscard]] int size() const { return shape_.offset_of(last_slice + 1); }
  [[nodiscard]] TaylorModel constant(Interval value) const;

  void set(Interval value, TaylorModel& result) const;
  void add_constant(Interval value, TaylorModel& result) const;
  /// result = a*x + b*y, where a and b are powers of two. Here the result may be an operand.
  void combine(double a, const TaylorModel& x, double b, const TaylorModel& y, TaylorModel& result);
  void multiply(const TaylorModel& x, const TaylorModel& y, TaylorModel& result);
  /// Here too.
  void scale(Interval factor, const TaylorModel& x, TaylorModel& result);

  /// Quick, and exact for a linear polynomial. It takes in the error.
  [[nodiscard]] Interval rough_range(const TaylorModel& x, int first_slice = 0) const;
  /// The sum of the coefficients' sizes.
  [[nodiscard]] double norm(const TaylorModel& x) const;
  [[nodiscard]] bool is_constant(const TaylorModel& x) const;

  /// result = the sum of the products, up to `degree`, with no account of errors. There is at most one for each slice.
  void sum_products(int degree, std::span<const Factors> factors, double* result);
  /// The same for one slice of x*y. The slices of x below `first` are left out.
  void multiply_slice(int slice, const TaylorModel& x, const TaylorModel& y, double* result, int first = 0);

 private:
  const TaylorShape& shape_;
};

}  // namespace settle::flowpipe
