#pragma once
#include <chrono>
#include <string>
#include <string_view>

namespace settle {

/// `label [#####.....]  50%  12 s left`
[[nodiscard]] std::string progress_line(std::string_view label, double fraction, double elapsed_seconds);

/// A bar on standard error. It shows only on a terminal, only once the work has taken a moment, and leaves no trace.
/// One thread at a time may use it.
class ProgressBar {
 public:
  explicit ProgressBar(std::string label);
  ~ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  /// `fraction` of the work is done. Cheap enough to call thousands of times a second.
  void update(double fraction);

  /// Makes room for other text. The next update brings the bar back.
  void clear();

 private:
  using Clock = std::chrono::steady_clock;

  std::string label_;
  bool is_enabled_;
  bool is_visible_ = false;
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_drawing_;
};

}  // namespace settle
