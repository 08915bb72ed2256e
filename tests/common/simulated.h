#pragma once
#include "compiler/lowering/pipeline.h"
#include "runtime/simulate/simulation.h"

namespace settle {

/// `simulate` on the interpreter, with each instant as a point.
inline SimulationSummary simulate_model(const FlatModel& model, const Settings& settings,
                                        const SimulationOptions& options,
                                        const std::function<void(double, const Point&)>& observe) {
  return simulate(interpreted_simulator(model), settings, options, [&](double time, const Frame& frame) {
    Point point;
    for (int k = 0; k < std::ssize(model.variables); ++k) point.set(symbol(k), frame[symbol(k)]);
    observe(time, point);
  });
}

}  // namespace settle
