#pragma once
#include "runtime/envelope/taylor_model.h"
#include "runtime/expression/expr.h"

namespace settle::flowpipe {

/// Polynomials for smooth operations, one power of time after the other, and with no account of errors. A function's
/// slice follows from its lower ones by the function's differential equation, at the cost of one slice of a product.
class Recurrences {
 public:
  /// `arithmetic` must outlive it.
  explicit Recurrences(TaylorArithmetic& arithmetic);

  /// Extends result = op(x, y) from the slice `first` to the arithmetic's last. `companion` is what an operation keeps
  /// between calls, such as the cosine for a sine. Where there is no series, the result may not be finite.
  void extend(Op op, int first, const TaylorModel& x, const TaylorModel& y, TaylorModel& result,
              TaylorModel& companion);

 private:
  [[nodiscard]] double* slice_of(TaylorModel& x, int slice) const { return &x.coefficients[shape_.offset_of(slice)]; }
  [[nodiscard]] const double* slice_of(const TaylorModel& x, int slice) const {
    return &x.coefficients[shape_.offset_of(slice)];
  }
  [[nodiscard]] int size_of(int slice) const { return shape_.count_to(shape_.degree_in(slice)); }

  void add_multiples(int first, double a, const TaylorModel& x, double b, const TaylorModel& y, TaylorModel& result);
  /// The first slice of op(x, exponent).
  void begin(Op op, const TaylorModel& x, double exponent, TaylorModel& result);
  /// result = the sum over k >= 1 of (base + k*growth) * x[k] * y[slice - k].
  void weighted_product(int slice, double base, double growth, const TaylorModel& x, const TaylorModel& y,
                        double* result);
  /// One slice of `result` becomes that of `sum_`, times the first slice of `factor`.
  void multiply_sum(int slice, const TaylorModel& factor, TaylorModel& result);

  void extend_quotient(int first, const TaylorModel& x, const TaylorModel& y, TaylorModel& result,
                       TaylorModel& inverse);
  void extend_power(int first, const TaylorModel& x, double exponent, TaylorModel& result, TaylorModel& inverse);
  void extend_log(int first, const TaylorModel& x, TaylorModel& result, TaylorModel& inverse);
  void extend_exp(int first, const TaylorModel& x, TaylorModel& result);
  void extend_wave(int first, const TaylorModel& x, TaylorModel& sine, TaylorModel& cosine);

  TaylorArithmetic& arithmetic_;
  const TaylorShape& shape_;
  TaylorModel weighted_;
  TaylorModel exponent_;
  std::vector<double> sum_;
};

}  // namespace settle::flowpipe
