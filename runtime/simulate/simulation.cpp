#include "runtime/simulate/simulation.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "runtime/program/givens.h"
#include "runtime/program/state_selection.h"
#include "runtime/simulate/discrete_step.h"
#include "runtime/simulate/flow.h"
#include "runtime/simulate/initialization.h"
#include "runtime/simulate/monitor.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

using End = SimulationSummary::End;

/// Conditions are looked at after every step, and at least this often in a run.
constexpr double looks_in_a_run = 500;
/// An assertion on a switching level forgives this share of its operands, once an event had to be searched for.
constexpr double event_tolerance = 1e-10;
constexpr int most_passes_in_an_event = 1000;
/// So many events, or steps, must together cover more than a sliver of the run.
constexpr long events_that_must_advance = 1000;
constexpr long steps_that_must_advance = 50'000;
constexpr double sliver = 1e-7;

/// Unwinds to `simulate` when the run cannot go on.
struct Ended {};

Frame first_frame(const Simulator& simulator, const Settings& settings, std::span<const Setting> starts) {
  const DynamicProgram& dynamics = simulator.dynamics();
  std::vector<Slot> slots;
  std::vector<double> values;
  for (const Setting& setting : settings) {
    slots.push_back(setting.symbol.index());
    values.push_back(setting.nominal());
  }
  for (const Setting& start : starts) {
    const auto is_meant = [&](const MovingUnknown& each) { return each.unknown.symbol == start.symbol.index(); };
    slots.push_back(std::ranges::find_if(dynamics.unknowns, is_meant)->unknown.start);
    values.push_back(start.nominal());
  }
  Frame frame = frame_with(dynamics.program, slots, values);
  check_givens(simulator.model, settings, frame);
  return frame;
}

class Simulation {
 public:
  Simulation(const Simulator& simulator, const Settings& settings, const SimulationOptions& options,
             const Observer& observe, SimulationSummary& summary)
      : model_(simulator.model),
        dynamics_(simulator.dynamics()),
        settings_(settings),
        options_(options),
        stop_(options.times.back()),
        span_(stop_ - options.times.front()),
        observe_(observe),
        summary_(summary),
        frame_(first_frame(simulator, settings, options.starts)),
        switches_(dynamics_, frame_),
        monitor_(model_, dynamics_, frame_, options.tolerance),
        selection_(dynamics_) {}

  void run() {
    begin();
    while (summary_.time < stop_) advance();
    handle_event(dynamics_.terminal, 1);
    observe_(stop_, frame_);
  }

  /// In place of the options' times and changes.
  void go_on(std::span<const InputChange> changes, double stop) {
    stop_ = stop;
    times_ = {&stop_, 1};
    next_output_ = 0;
    changes_ = changes;
    const bool is_longer_than_thought = stop - summary_.time > span_;
    if (is_longer_than_thought) {
      span_ = 10 * (stop - summary_.time);
      flows_.clear();
      choose_flow();
    }
    if (!changes.empty() || is_longer_than_thought) handle_event();
    while (summary_.time < stop_) advance();
  }

  [[nodiscard]] const Frame& frame() const { return frame_; }

  void begin() {
    summary_.time = options_.times.front();
    frame_[dynamics_.time] = summary_.time;
    if (std::optional<Diagnostic> failure = initialize(model_, dynamics_, switches_, frame_)) fail(std::move(*failure));
    // A limit or a nominal value may follow from a parameter that has only now been found.
    frame_.run(dependents_of(dynamics_.program, settings_, dynamics_.first_instant.slots).bindings);
    judge();
    discrete_.emplace(model_, dynamics_, frame_);
    select_states();
    choose_flow();
    handle_event(dynamics_.initial, 0);
  }

 private:
  [[noreturn]] void end(End how, Diagnostic cause) {
    cause.message = concat("at time ", rounded_digits(summary_.time), ", ", cause.message);
    summary_.end = how;
    summary_.cause = std::move(cause);
    if (how != End::failed) observe_(summary_.time, frame_);
    throw Ended{};
  }

  [[noreturn]] void fail(Diagnostic cause) { end(End::failed, std::move(cause)); }

  void judge() {
    monitor_.collect_warnings(summary_.warnings);
    if (const Notice* assertion = monitor_.violated()) {
      end(End::assertion_violated, {dynamics_.program.origins[assertion->origin].place,
                                    concat("an assertion is violated: ", assertion->message)});
    }
    if (const Notice* termination = monitor_.termination()) {
      end(End::terminated, {.place = dynamics_.program.origins[termination->origin].place,
                            .message = concat("the model ends the simulation: ", termination->message),
                            .severity = Severity::warning});
    }
  }

  /// True if they changed.
  bool select_states() { return selection_.update(frame_.evaluate(dynamics_.constraints.values)); }

  void choose_flow() {
    std::unique_ptr<Flow>& flow = flows_[selection_.counts()];
    // A signal that depends on time could come and go within one long step.
    const Flow::Options options{options_.tolerance, span_ / 100};
    if (!flow) flow = std::make_unique<Flow>(model_, dynamics_, selection_.counts(), switches_, frame_, options);
    flow_ = flow.get();
  }

  void settle_switches() {
    Instant& instant = flow_->instant();
    if (switches_.settle([&] { return instant.solve(); })) return;
    fail(explain_restless(dynamics_, switches_).value_or(instant.explain_failure()));
  }

  /// The frame is just before the event, and ends up just after it. A `phase` takes its new `value` only once
  /// the old conditions are remembered, so that a when-clause sees the change.
  void handle_event(Slot phase = no_slot, double value = 0) {
    flow_->instant().anchor();
    discrete_->remember();
    if (phase != no_slot) frame_[phase] = value;
    for (; !changes_.empty() && is_reached(changes_.front().time, summary_.time); changes_ = changes_.subspan(1)) {
      frame_[changes_.front().input.index()] = changes_.front().value;
    }
    for (int pass = 0;; ++pass) {
      const bool has_ticked = discrete_->tick();
      settle_switches();
      judge();
      // `reinit` reads the memories from before the event, and the next pass those from after it.
      discrete_->evaluate_reinits();
      const bool has_changed = discrete_->remember();
      const bool has_moved = discrete_->reinitialize(flow_->instant().states());
      if (!has_ticked && !has_changed && !has_moved) break;
      if (pass == most_passes_in_an_event) fail({model_.place, "the discrete variables never come to rest"});
    }
    if (select_states()) choose_flow();
    flow_->restart();
    next_time_event_ = std::min(switches_.next_time_event(), discrete_->next_sample_time());
    if (!changes_.empty()) next_time_event_ = std::min(next_time_event_, changes_.front().time);
    if (summary_.time < stop_ && !is_reached(next_time_event_, summary_.time)) write_outputs_due();
  }

  void write_outputs_due() {
    while (next_output_ + 1 < times_.size() && is_reached(times_[next_output_], summary_.time)) {
      observe_(times_[next_output_++], frame_);
    }
  }

  void visit(double time) {
    if (flow_->visit(time)) return;
    summary_.time = time;
    fail(flow_->instant().explain_failure());
  }

  bool has_something_happened() { return switches_.first_changed() || monitor_.violated() != nullptr; }

  /// The first time after `quiet` at which something happens, to the last digit. The frame is at `changed`.
  double locate(double quiet, double changed) {
    std::optional<std::size_t> followed;
    double distance_quiet = 0;
    double distance_changed = 0;
    std::optional<std::size_t> culprit = switches_.first_changed();
    const auto distance = [&] { return followed ? switches_.distance(*followed) : 0; };
    for (int pass = 0; changed - quiet > span_ * 1e-20; ++pass) {
      if (culprit != followed) {
        followed = culprit;
        distance_changed = distance();
        visit(quiet);
        distance_quiet = distance();
      }
      const double least = std::nextafter(quiet, changed);
      if (least == changed) break;
      // The secant, with the Illinois rule. Every third try is a bisection, which needs no continuity.
      double share = distance_quiet / (distance_quiet - distance_changed);
      if (!(share >= 0 && share <= 1) || pass % 3 == 2) share = 0.5;
      const double time = std::clamp(quiet + share * (changed - quiet), least, std::nextafter(changed, quiet));
      visit(time);
      if (has_something_happened()) {
        changed = time;
        culprit = switches_.first_changed();
        distance_changed = distance();
        distance_quiet /= 2;
      } else {
        quiet = time;
        distance_quiet = distance();
        distance_changed /= 2;
      }
    }
    return changed;
  }

  /// Looks at the last step from where the simulation stands. True if it met an event, and handled it.
  bool follow_step() {
    const bool is_watchful = !dynamics_.switches.each.empty() || !dynamics_.assertions.empty();
    while (summary_.time < flow_->time()) {
      double time = flow_->time();
      if (is_watchful)
        time = std::min(time, std::max(summary_.time + span_ / looks_in_a_run, std::nextafter(summary_.time, time)));
      if (times_[next_output_] > summary_.time) time = std::min(time, times_[next_output_]);
      visit(time);
      const bool is_scheduled = time >= next_time_event_;
      if (has_something_happened() && !(is_scheduled && is_quiet_just_before(time))) {
        time = locate(summary_.time, time);
        visit(time);
        if (switches_.first_changed()) frame_[dynamics_.leniency] = event_tolerance;
      } else if (!is_scheduled) {
        summary_.time = time;
        monitor_.collect_warnings(summary_.warnings);
        if (!is_reached(next_time_event_, time)) write_outputs_due();
        continue;
      }
      summary_.time = time;
      count_event();
      handle_event();
      return true;
    }
    return false;
  }

  bool is_quiet_just_before(double time) {
    visit(std::nextafter(time, summary_.time));
    const bool is_quiet = !has_something_happened();
    visit(time);
    return is_quiet;
  }

  bool has_stalled(long count, long must_advance, double& last_time) const {
    if (count % must_advance != 0) return false;
    return summary_.time - std::exchange(last_time, summary_.time) < sliver * span_;
  }

  void count_event() {
    const std::optional<std::size_t> culprit = switches_.first_changed();
    if (!has_stalled(++summary_.events, events_that_must_advance, time_of_counted_event_) || !culprit) return;
    const SwitchSlots& chattering = dynamics_.switches.each[*culprit];
    fail({.place = dynamics_.program.origins[chattering.origin].place,
          .message = concat("'", chattering.text, "' switches again and again without time passing"),
          .help = "give the switch some hysteresis, or make it smooth"});
  }

  void advance() {
    std::string reason = "the steps have become too short to get anywhere";
    const bool has_stepped = flow_->step(std::min(stop_, next_time_event_), reason);
    if (!has_stepped && flow_->has_met_failure()) fail(flow_->instant().explain_failure());
    if (!has_stepped || has_stalled(++summary_.steps, steps_that_must_advance, time_of_counted_step_)) {
      fail({model_.place, concat("the simulation cannot go on: ", reason)});
    }
    if (follow_step() || !select_states()) return;
    choose_flow();
    flow_->restart();
  }

  const FlatModel& model_;
  const DynamicProgram& dynamics_;
  Settings settings_;
  const SimulationOptions& options_;
  double stop_;
  double span_;
  const Observer& observe_;
  SimulationSummary& summary_;
  Frame frame_;
  Switches switches_;
  Monitor monitor_;
  StateSelection selection_;
  std::optional<DiscreteStep> discrete_;
  std::map<std::vector<int>, std::unique_ptr<Flow>> flows_;
  Flow* flow_ = nullptr;
  std::span<const InputChange> changes_ = options_.changes;  // those still to come
  std::span<const double> times_ = options_.times;
  std::size_t next_output_ = 0;
  double next_time_event_ = 0;
  double time_of_counted_event_ = options_.times.front();
  double time_of_counted_step_ = options_.times.front();
};

}  // namespace

SimulationSummary simulate(const Simulator& simulator, const Settings& settings, const SimulationOptions& options,
                           const Observer& observe) {
  SimulationSummary summary;
  try {
    Simulation(simulator, settings, options, observe, summary).run();
  } catch (const Ended&) {
    return summary;
  }
  return summary;
}

struct SteppedSimulation::State {
  State(const Simulator& simulator, const Settings& settings, double start, double span, double tolerance)
      : times{start, start + span},
        options{times, tolerance},
        simulation(simulator, settings, options, observe, summary) {}

  void attempt(const std::function<void()>& work) {
    try {
      if (!summary.cause) work();
    } catch (const Ended&) {
      return;
    }
  }

  std::array<double, 2> times;
  SimulationOptions options;
  Observer observe = [](double, const Frame&) {};
  SimulationSummary summary;
  Simulation simulation;
  std::vector<InputChange> changes;
};

SteppedSimulation::SteppedSimulation(const Simulator& simulator, const Settings& settings, double start, double span,
                                     double tolerance)
    : state_(std::make_unique<State>(simulator, settings, start, span, tolerance)) {
  state_->attempt([&] { state_->simulation.begin(); });
}

SteppedSimulation::~SteppedSimulation() = default;

void SteppedSimulation::set_input(Expr input, double value) {
  std::erase_if(state_->changes, [&](const InputChange& each) { return each.input == input; });
  if (values()[input] != value) state_->changes.push_back({summary().time, input, value});
}

void SteppedSimulation::advance_to(double time) {
  state_->attempt([&] { state_->simulation.go_on(std::exchange(state_->changes, {}), time); });
}

const Frame& SteppedSimulation::values() const { return state_->simulation.frame(); }
const SimulationSummary& SteppedSimulation::summary() const { return state_->summary; }

}  // namespace settle
