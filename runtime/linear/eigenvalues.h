#pragma once
#include <complex>
#include <optional>
#include <span>
#include <vector>

namespace settle {

struct Eigenvalue {
  std::complex<double> value;
  double error = 0;  ///< a generous estimate of how far rounding may have moved it
};

/// Of a square matrix, given as its columns of finite numbers. Nothing if the QR iteration does not converge.
[[nodiscard]] std::optional<std::vector<Eigenvalue>> eigenvalues_of(std::span<const std::vector<double>> columns);

}  // namespace settle
