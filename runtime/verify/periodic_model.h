#pragma once
#include <optional>

#include "runtime/envelope/uncertain_model.h"

namespace settle::verifying {

/// The instants of a model's `sample`.
struct Clock {
  double first;
  Interval period;
};

/// Nothing if the model has no `sample`. Throws Obstacle unless all have one period, which is certain.
[[nodiscard]] std::optional<Clock> clock_of(const UncertainModel& model);

/// A model with all the behaviours that this one has from `time` on, in which nothing but the counts of samples depends
/// on the time. Each other function of it becomes a constant or an input. Throws Obstacle if one has no bound.
[[nodiscard]] UncertainModel periodic_from(UncertainModel model, double time);

/// The same behaviours, in finitely many modes: each count of samples becomes a further state, which rises from -1 to 0
/// in a period. Throws Obstacle if a sample has no period.
[[nodiscard]] UncertainModel with_timers_for_samples(UncertainModel model, double start_time);

}  // namespace settle::verifying
