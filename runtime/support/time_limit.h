#pragma once
#include <atomic>
#include <chrono>

namespace settle {

/// Set by Ctrl-C, in a program that handles it. From then on every time limit is up.
inline std::atomic<bool> is_interrupted = false;

/// Runs from when it is made.
class TimeLimit {
 public:
  explicit TimeLimit(double seconds) : seconds_(seconds) {}

  [[nodiscard]] double seconds_left() const {
    if (is_interrupted.load(std::memory_order_relaxed)) return 0;
    return seconds_ - std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }
  /// From 0 to 1, which it is once the time is up.
  [[nodiscard]] double share_used() const {
    const double left = seconds_left();
    return left > 0 ? (left < seconds_ ? 1 - left / seconds_ : 0) : 1;
  }
  [[nodiscard]] bool is_up() const { return !(seconds_left() > 0); }

 private:
  double seconds_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace settle
