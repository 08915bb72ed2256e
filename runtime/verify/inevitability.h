#pragma once
// Is a goal always reached, or again and again? The first claim of these models is that it is not reached.
#include <optional>

#include "runtime/verify/explorer.h"

namespace settle::verifying {

/// A time by which every behaviour has reached the goal, if one can be proved. Behaviours with infinitely many events
/// in a finite time do not count.
[[nodiscard]] std::optional<double> latest_arrival(const UncertainModel& model, const SearchLimits& limits);

/// The same from every moment of every behaviour: how long the goal can be missed at a stretch.
[[nodiscard]] std::optional<double> longest_absence(const UncertainModel& model, const SearchLimits& limits);

/// Values of the model's numbers, and then of its inputs, which keep them.
using Escape = std::vector<double>;

/// One with which it is proved that the goal is never reached, if one is found.
[[nodiscard]] std::optional<Escape> find_escape(const UncertainModel& model, const SearchLimits& limits);

}  // namespace settle::verifying
