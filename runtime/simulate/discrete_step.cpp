#include "runtime/simulate/discrete_step.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "runtime/support/text.h"

namespace settle {

DiscreteStep::DiscreteStep(const FlatModel& model, const DynamicProgram& dynamics, Frame& frame)
    : time_(dynamics.time), events_(dynamics.events), frame_(frame) {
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
    const bool is_due = is_reached(clock.next(), frame_[time_]);
    frame_[clock.slot] = is_due ? 1 : 0;
    if (is_due) ++clock.ticks;
    is_any_due = is_any_due || is_due;
  }
  return is_any_due;
}

void DiscreteStep::begin_event() { frame_.write(events_.memories, frame_.evaluate(events_.sources)); }

bool DiscreteStep::finish_pass() {
  const std::span<const double> values = frame_.evaluate(events_.next);
  const bool has_changed =
      std::ranges::any_of(events_.discrete_memories, [&](int k) { return frame_[events_.memories[k]] != values[k]; });
  frame_.write(events_.memories, values.first(events_.memories.size()));
  done_.clear();
  const double* numbers = values.data() + events_.memories.size();
  for (const ReinitSlots& reinit : events_.reinits) {
    const bool is_due = *numbers++ == 1;
    const double value = *numbers++;
    if (!is_due) continue;
    frame_[reinit.state] = value;
    done_.push_back(reinit);
  }
  return has_changed || !done_.empty();
}

bool solve_with_calls(const EventSet& events, Frame& frame, std::vector<bool>& made,
                      const std::function<bool()>& solve) {
  made.resize(events.calls.size());
  // It may fail for want of a result, and still give the arguments.
  bool is_solved = solve();
  for (std::size_t k = 0; k < events.calls.size(); ++k) {
    const CallSlots& call = events.calls[k];
    const std::span<const double> numbers = frame.evaluate(call.arguments);
    if (made[k] || numbers.front() != 1) continue;
    std::vector<double> results(call.results.size());
    call_c_in_lanes(frame.program().c_calls[call.function].function, 1, numbers.data() + 1,
                    static_cast<int>(numbers.size()) - 1, results.data(), static_cast<int>(results.size()));
    frame.write(call.results, results);
    made[k] = true;
    is_solved = solve();
  }
  return is_solved;
}

double end_of_instant(double time) { return time + 4 * std::numeric_limits<double>::epsilon() * std::abs(time); }

}  // namespace settle
