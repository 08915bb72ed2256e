#pragma once
#include <cmath>
#include <utility>
// Tells a run that gets nowhere from one that is only long.

#include <utility>

namespace settle {

/// Counts pieces of work, such as steps, in windows.
class Pace {
 public:
  /// A run has stalled if, at the pace of one `window`, the rest of it would take more than `most` pieces.
  Pace(long window, double most) : window_(window), most_(most) {}

  /// Counts one more. True only at the end of a window.
  [[nodiscard]] bool has_stalled(double time, double stop) {
    if (count_++ % window_ != 0) return false;
    const double advance = time - std::exchange(window_start_, time);
    return count_ > 1 && advance * most_ < (stop - time) * static_cast<double>(window_);
  }

  [[nodiscard]] bool is_at_the_end_of_a_window() const { return count_ % window_ == 1; }

 private:
  long window_;
  double most_;
  long count_ = 0;
  double window_start_ = 0;
};

/// Tells events whose gaps shrink and shrink, until the time has too few digits to hold them apart.
class Accumulation {
 public:
  /// Call it for each event.
  bool is_reached(double time) {
    constexpr int least_shrinkings = 12;
    const double gap = time - std::exchange(last_time_, time);
    shrinkings_ = gap < std::exchange(last_gap_, gap) ? shrinkings_ + 1 : 0;
    return shrinkings_ >= least_shrinkings && gap < 1e-14 * std::abs(time);
  }

 private:
  double last_time_ = 0;
  double last_gap_ = 0;
  int shrinkings_ = 0;
};

}  // namespace settle
