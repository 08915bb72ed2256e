#pragma once
#include <span>
#include <string>

#include "runtime/envelope/uncertain_model.h"
#include "tests/benchmarks/measure.h"

namespace settle::benchmark {

/// `count` simulations by CVODE (BDF, relative tolerance 1e-8) at random values of the uncertain numbers, with an
/// output at each of `times`. The right-hand sides are compiled C, and a loop is solved by Newton's method from its
/// last values. The model must have no inputs, events or explicit time. `folder` is for scratch files.
[[nodiscard]] Work cvode_runs(const FlatModel& model, const UncertainModel& uncertain, std::span<const double> times,
                              int count, const std::string& folder);

}  // namespace settle::benchmark
