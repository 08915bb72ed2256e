#pragma once
// A plant with many thermostats has too many modes to visit. Each thermostat, with the few states that it controls, has
// few.
#include "runtime/envelope/uncertain_model.h"

namespace settle::verifying {

/// Those of the formulas, with all that the loops depend on between events if the formulas need them.
[[nodiscard]] ExprSet atoms_behind(std::span<const Expr> formulas, const UncertainModel& model);

/// The numbers of the states that events read or set, and of those on the shortest ways by which events act on the
/// first. Their nearest neighbours follow, until there are `count`.
[[nodiscard]] std::vector<int> states_near_events(const UncertainModel& model, std::size_t count);

/// A model for each group of events that share a discrete value, with at least `count` states near them, and one for
/// the remaining states. The `variables` of each are its own states and carried atoms, and so are its
/// `event_conditions`. The atoms of others that it needs are added to its `inputs`, with no range.
/// Empty if an event depends on a loop.
[[nodiscard]] std::vector<UncertainModel> subsystems_of(const UncertainModel& model, std::size_t count);

/// The model with every state and carried atom added to its `inputs`, with no range. Its claims are followed by their
/// conditions during events.
[[nodiscard]] UncertainModel without_motion(const UncertainModel& model);

/// Without the states on which neither the events nor the `wanted` claims depend, such as the angle of a shaft that
/// turns for ever. The values that need them become zero, and `is_lost` says which. Such claims cannot be shown.
[[nodiscard]] UncertainModel without_bystanders(const UncertainModel& model, const std::vector<bool>& wanted,
                                                std::vector<bool>& is_lost);

}  // namespace settle::verifying
