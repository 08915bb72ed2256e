#pragma once
// The small dense algebra and the distributions that linear regression needs.
#include <functional>
#include <optional>

#include "compiler/fit/measurements.h"

namespace settle::fit {

using Rows = std::vector<Numbers>;

[[nodiscard]] double dot(std::span<const double> a, std::span<const double> b);

/// A lower triangle L that stands for the matrix L L'.
struct Triangle {
  Rows rows;

  /// The inverse of L, times `vector`.
  [[nodiscard]] Numbers whiten(Numbers vector) const;
  /// The inverse of L L', times `vector`.
  [[nodiscard]] Numbers solve(Numbers vector) const;
  [[nodiscard]] double log_determinant() const;
};

/// Reads only the lower triangle. A pivot that rounding has wiped out is replaced by a tiny one.
[[nodiscard]] Triangle cholesky(Rows matrix);

struct PivotedQr {
  std::vector<std::size_t> kept;  ///< the independent columns, in the order of their pivots
  Triangle transposed_r;
};

[[nodiscard]] PivotedQr pivoted_qr(Rows columns);

/// The probability that Fisher's F, with these degrees of freedom, exceeds `value`.
[[nodiscard]] double f_tail(double value, double numerator, double denominator);

/// The positive number at which the decreasing function `tail` falls to `probability`.
[[nodiscard]] double critical_value(const std::function<double(double)>& tail, double probability);

}  // namespace settle::fit
