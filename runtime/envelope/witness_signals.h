#pragma once
// Input signals that are worth trying.
#include <random>

#include "runtime/envelope/witness_simulator.h"

namespace settle::witnessing {

/// From 0 to 1, and the same with every standard library.
[[nodiscard]] double random_share(std::mt19937& random);

/// The value that lies `share` of the way through the declared range.
[[nodiscard]] double value_at(const Uncertainty& uncertainty, double share);

/// `behaviour` with the inputs that, in its linearization `path`, raise `direction` times a value or margin, `output`,
/// most at the path's end. They are at their limits, on the side that the adjoint points to. Events are ignored.
[[nodiscard]] Behaviour with_bang_bang_inputs(Behaviour behaviour, const UncertainModel& uncertain,
                                              std::span<const Slopes> path, std::size_t output, double direction);

/// `behaviour` with one input held at `value` from `from`, which is after the start, until `to`.
[[nodiscard]] Behaviour with_held_input(Behaviour behaviour, int input, double value, double from, double to);

}  // namespace settle::witnessing
