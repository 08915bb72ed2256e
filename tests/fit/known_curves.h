#pragma once
// Noisy samples of known curves, the same with every standard library.
#include <cmath>
#include <numbers>
#include <random>

#include "compiler/fit/fit.h"

namespace settle::fit {

using Curve = double (*)(double);

inline double uniform(std::mt19937& random) { return (static_cast<double>(random()) + 0.5) / 0x1p32; }

inline double normal(std::mt19937& random) {
  const double radius = std::sqrt(-2 * std::log(uniform(random)));
  return radius * std::cos(2 * std::numbers::pi * uniform(random));
}

/// On 0..20, both ends included.
inline Measurements sample_of(Curve curve, std::size_t rows, std::mt19937& random, double noise = 2) {
  Measurements data{"data.csv", {"x", "y"}, {Numbers(rows)}, Numbers(rows)};
  for (std::size_t row = 0; row < rows; ++row) {
    data.inputs[0][row] = 20 * (row < 2 ? static_cast<double>(row) : uniform(random));
    data.output[row] = curve(data.inputs[0][row]) + noise * normal(random);
  }
  return data;
}

inline bool holds(const Band& band, Curve curve) {
  for (std::size_t k = 0; k < band.size(); ++k) {
    if (!(band.lower[k] <= curve(band.axes[0][k]) && curve(band.axes[0][k]) <= band.upper[k])) return false;
  }
  return true;
}

}  // namespace settle::fit
