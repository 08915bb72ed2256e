#pragma once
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

}  // namespace settle
