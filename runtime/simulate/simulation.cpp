#include "runtime/simulate/simulation.h"

#include <algorithm>
#include <array>

#include "runtime/simulate/run.h"

namespace settle {

SimulationSummary simulate(const Simulator& simulator, const Settings& settings, const SimulationOptions& options,
                           const Observer& observe) {
  SimulationSummary summary;
  SimulationRun run(simulator, settings, options, observe, summary);
  run.begin();
  run.go_on();
  run.finish();
  return summary;
}

struct SteppedSimulation::State {
  State(const Simulator& simulator, const Settings& settings, Settings first_values, double start, double span,
        double tolerance)
      : times{start, start + span},
        starts(std::move(first_values)),
        options{.times = times, .tolerance = tolerance, .starts = starts},
        run(simulator, settings, options, observe, summary) {}

  std::array<double, 2> times;
  Settings starts;
  SimulationOptions options;
  Observer observe = [](double, const Frame&) {};
  SimulationSummary summary;
  SimulationRun run;
  std::vector<InputChange> changes;
};

SteppedSimulation::SteppedSimulation(const Simulator& simulator, const Settings& settings, Settings starts,
                                     double start, double span, double tolerance)
    : state_(std::make_unique<State>(simulator, settings, std::move(starts), start, span, tolerance)) {
  state_->run.begin();
}

SteppedSimulation::~SteppedSimulation() = default;

void SteppedSimulation::set_input(Expr input, double value) {
  std::erase_if(state_->changes, [&](const InputChange& each) { return each.input == input; });
  if (values()[input] != value) state_->changes.push_back({summary().time, input, value});
}

void SteppedSimulation::advance_to(double time) { state_->run.go_to(time, std::exchange(state_->changes, {})); }
void SteppedSimulation::finish() { state_->run.finish(); }

const Frame& SteppedSimulation::values() const { return state_->run.frame(); }
const SimulationSummary& SteppedSimulation::summary() const { return state_->summary; }

}  // namespace settle
