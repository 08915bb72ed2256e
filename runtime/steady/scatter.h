#pragma once
#include <cmath>
#include <cstdint>

namespace settle {

/// Numbers that look random, and are the same in every run and on every platform.
class Scatter {
 public:
  explicit Scatter(std::uint64_t seed = 0) : state_(seed) {}

  /// From 0 up to 1.
  double fraction() {
    state_ = state_ * 6364136223846793005U + 1442695040888963407U;
    const std::uint64_t mixed = (state_ ^ (state_ >> 29U)) * 6364136223846793005U;
    return static_cast<double>(mixed >> 11U) * 0x1p-53;
  }

  double between(double low, double high) { return low + (high - low) * fraction(); }

  /// Of either sign, with a size from 1/2 to 1.
  double jolt() {
    const double offset = fraction() - 0.5;
    return offset + std::copysign(0.5, offset);
  }

 private:
  std::uint64_t state_;
};

}  // namespace settle
