#pragma once
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "runtime/envelope/uncertain_model.h"

namespace settle {

/// A part of all behaviours, and the times to report on.
struct EnclosureTask {
  std::span<const Interval> numbers;  ///< a part of each one's range
  std::span<const double> times;      ///< rising, from the start to the stop
  std::function<bool()> is_out_of_time;
  /// Sees the ranges at each of the times, and now and then between them. It may end a proof that has become too loose.
  std::function<bool(std::optional<std::size_t> time, std::span<const Interval> ranges)> is_in_vain = nullptr;
  /// For each claim, if it is not empty: it is proved otherwise from the start to this time.
  std::span<const double> claims_hold_until = {};
};

/// Proved ranges of an uncertain model's `outputs()`. Both lists end where the proof ends.
struct Enclosure {
  /// At times[k], before and after any event there.
  std::vector<std::vector<Interval>> at_times;
  /// All the way from times[k] to times[k + 1]. A claim's range takes in its condition during events.
  std::vector<std::vector<Interval>> between_times;
  /// If the proof ends early: how far it got, and why.
  double reached = 0;
  std::string obstacle;
  double work = 0;  ///< of the boxes' loops and slopes, in operations on intervals
};

/// Narrows it by another proof of the same, and extends it by that. True if it gained anything worth having.
bool merge(Enclosure& enclosure, const Enclosure& other);
/// Makes it hold the behaviours of `other` too, as far as both go.
void widen(Enclosure& enclosure, const Enclosure& other);
/// Of the condition that is this output.
[[nodiscard]] bool always_holds(const Enclosure& enclosure, std::size_t output);

}  // namespace settle
