#include "runtime/simulate/discrete_step.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "runtime/support/text.h"

namespace settle {

DiscreteStep::DiscreteStep(const FlatModel& model, const DynamicProgram& dynamics, Frame& frame)
    : model_(model), dynamics_(dynamics), events_(dynamics.events), frame_(frame) {
  const double* numbers = frame.evaluate(events_.clocks).data();
  for (const SampleSlots& sample : events_.samples) {
    const double start = *numbers++;
    const double interval = *numbers++;
    if (!(interval > 0) || !std::isfinite(start)) {
      throw InputError(model.place, concat("the interval of ", sample.text, " must be above zero"));
    }
    clocks_.push_back(
        {sample.slot, start, interval, std::max(0.0, std::ceil((frame[dynamics.time] - start) / interval - 1e-12))});
  }
}

double DiscreteStep::next_sample_time() const {
  double next = std::numeric_limits<double>::infinity();
  for (const Clock& clock : clocks_) next = std::min(next, clock.next());
  return next;
}

bool DiscreteStep::tick() {
  bool is_any_due = false;
  for (Clock& clock : clocks_) {
    const bool is_due = is_reached(clock.next(), frame_[dynamics_.time]);
    frame_[clock.slot] = is_due ? 1 : 0;
    if (is_due) ++clock.ticks;
    is_any_due = is_any_due || is_due;
  }
  return is_any_due;
}

bool DiscreteStep::remember() {
  const std::span<const double> values = frame_.evaluate(events_.sources);
  const bool has_changed =
      std::ranges::any_of(events_.discrete_memories, [&](int k) { return frame_[events_.memories[k]] != values[k]; });
  frame_.write(events_.memories, values);
  return has_changed;
}

void DiscreteStep::evaluate_reinits() {
  const std::span<const double> values = frame_.evaluate(events_.reinit_values);
  reinit_values_.assign(values.begin(), values.end());
}

bool DiscreteStep::reinitialize(std::span<const Slot> states) {
  bool has_moved = false;
  for (std::size_t k = 0; k < events_.reinits.size(); ++k) {
    if (reinit_values_[2 * k] != 1) continue;
    const auto [state, origin] = events_.reinits[k];
    if (std::ranges::find(states, state) == states.end()) {
      throw InputError(
          dynamics_.program.origins[origin].place,
          concat("reinit needs a state, but the equations determine '", model_.variables[state].name, "'"));
    }
    frame_[state] = reinit_values_[2 * k + 1];
    has_moved = true;
  }
  return has_moved;
}

bool is_reached(double time, double now) {
  return time <= now + 4 * std::numeric_limits<double>::epsilon() * std::abs(now);
}

}  // namespace settle
