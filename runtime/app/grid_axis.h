#pragma once
#include <algorithm>
#include <cstdint>
#include <string_view>

#include "runtime/model/flat_model.h"

namespace settle {

/// Evenly spaced numbers. Both ends are exact, and between short decimals each point is the double nearest to its
/// decimal value: 0.3, and not 0.30000000000000004. A single point is `from`.
class EvenPoints {
 public:
  EvenPoints(double from, double to, std::int64_t count);

  [[nodiscard]] std::int64_t size() const { return size_; }

  [[nodiscard]] double operator[](std::int64_t index) const {
    const auto steps = static_cast<double>(index);
    if (denominator_ != 0) return (first_numerator_ + steps * numerator_step_) / denominator_;
    const double share = steps / last_index_;
    return std::clamp(from_ * (1 - share) + to_ * share, std::min(from_, to_), std::max(from_, to_));
  }

 private:
  double from_;
  double to_;
  std::int64_t size_;
  double last_index_;
  // The points as ratios of whole numbers, where doubles can hold those; otherwise the denominator is 0.
  double first_numerator_ = 0;
  double numerator_step_ = 0;
  double denominator_ = 0;
};

struct GridAxis {
  Expr symbol;
  EvenPoints points;
};

/// Reads `NAME=FROM:TO:COUNT`. Throws UsageError, also if a point does not suit the type of NAME.
[[nodiscard]] GridAxis parse_grid_axis(const FlatModel& model, std::string_view text);

}  // namespace settle
