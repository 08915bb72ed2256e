#pragma once
// Parameters, inputs and what follows from them alone.
#include <span>
#include <vector>

#include "runtime/model/settings.h"
#include "runtime/program/frame.h"

namespace settle {

/// A frame with the nominal value of everything that is given, ready for any routine. A setting replaces a value, and
/// those that depend on it follow.
[[nodiscard]] Frame frame_with(const Program& program, std::span<const Slot> slots, std::span<const double> values);
[[nodiscard]] Frame frame_with(const Program& program, const Settings& settings);

[[nodiscard]] bool are_within(std::span<const SlotLimits> limits, const Frame& frame);

/// Throws as `given_values` does.
void check_givens(const FlatModel& model, const Settings& settings, const Frame& frame);

/// The work that is due when some given values change.
struct Dependents {
  Routine bindings;
  Routine preparations;  ///< for `prepare`, after the bindings
  std::vector<SlotLimits> limits;
  std::vector<SlotLimits> fixed_limits;  ///< the others, which no change affects
};

/// Of `changing`, with `settings` held.
[[nodiscard]] Dependents dependents_of(const Program& program, const Settings& settings,
                                       std::span<const Slot> changing);

}  // namespace settle
