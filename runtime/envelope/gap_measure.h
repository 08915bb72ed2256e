#pragma once
#include <array>
#include <vector>

#include "runtime/envelope/enclosure.h"

namespace settle {

/// Says how much wider proved ranges are than those reached.
class GapMeasure {
 public:
  GapMeasure() = default;
  /// `reached` has a row of the model's variables for each time.
  GapMeasure(const UncertainModel& model, std::vector<std::vector<Interval>> reached);

  /// How far the two ends lie beyond the reached range, relative to its width.
  [[nodiscard]] std::array<double, 2> overhangs(Interval outer, std::size_t time, std::size_t variable) const;
  /// The width of `outer`, relative to the variable's widest reached range.
  [[nodiscard]] double times_the_widest(Interval outer, std::size_t variable) const {
    return outer.width() / widest_[variable];
  }

 private:
  std::vector<std::vector<Interval>> reached_;
  std::vector<std::vector<double>> widths_;
  std::vector<double> widest_;
};

}  // namespace settle
