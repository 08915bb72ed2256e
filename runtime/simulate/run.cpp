#include "runtime/simulate/run.h"

#include <algorithm>
#include <cmath>

#include "runtime/program/givens.h"
#include "runtime/simulate/initialization.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

using End = SimulationSummary::End;

/// Conditions are looked at after every step, and at least this often in a run.
constexpr double looks_in_a_run = 500;
/// A signal that depends on time could come and go within one long step.
constexpr double steps_in_a_run = 100;
constexpr int most_passes_in_an_event = 1000;

/// Unwinds to `attempt` when the run cannot go on.
struct Ended {};

std::size_t number_of_unknown(const DynamicProgram& dynamics, int symbol) {
  const auto symbol_of = [](const MovingUnknown& each) { return each.unknown.symbol; };
  return std::ranges::lower_bound(dynamics.unknowns, symbol, {}, symbol_of) - dynamics.unknowns.begin();
}

Frame first_frame(const Simulator& simulator, const Settings& settings, std::span<const Setting> starts) {
  const DynamicProgram& dynamics = simulator.dynamics();
  std::vector<Slot> slots;
  std::vector<double> values;
  for (const Setting& setting : settings) {
    slots.push_back(setting.symbol.index());
    values.push_back(setting.nominal());
  }
  for (const Setting& start : starts) {
    slots.push_back(dynamics.unknowns[number_of_unknown(dynamics, start.symbol.index())].unknown.start);
    values.push_back(start.nominal());
  }
  Frame frame = frame_with(dynamics.program, slots, values);
  check_givens(simulator.model, settings, frame);
  return frame;
}

}  // namespace

SimulationRun::SimulationRun(const Simulator& simulator, const Settings& settings, const SimulationOptions& options,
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
      delays_(dynamics_, frame_, options.tolerance),
      monitor_(model_, dynamics_, frame_, options.tolerance, options.watch == nullptr),
      lookout_(dynamics_, frame_, options.tolerance),
      impulses_(model_, dynamics_, frame_),
      selection_(dynamics_.ties, dynamics_.state_counts) {}

void SimulationRun::attempt(const std::function<void()>& work) {
  if (summary_.cause) return;
  try {
    work();
  } catch (const Ended&) {
    if (sizes_) summary_.tiny_states = sizes_->tiny_states(model_, magnitudes_);
  }
}

void SimulationRun::begin() {
  attempt([this] {
    summary_.time = frame_[dynamics_.time] = options_.times.front();
    if (std::optional<Diagnostic> failure = initialize(model_, dynamics_, switches_, frame_))
      fail_to_solve(std::move(*failure));
    // A limit or a nominal value may follow from a parameter that has only now been found.
    frame_.run(dependents_of(dynamics_.program, settings_, dynamics_.first_instant.slots).bindings);
    for (const MovingUnknown& each : dynamics_.unknowns) magnitudes_.push_back(magnitude_of(each, frame_));
    for (const Setting& each : options_.magnitudes)
      magnitudes_[number_of_unknown(dynamics_, each.symbol.index())] = each.high;
    sizes_.emplace(dynamics_, frame_);
    discrete_.emplace(model_, dynamics_, frame_);
    delays_.begin();
    select_states();
    choose_flow(selection_.counts());
    judge();
    // With fewer digits than this, a time within the run cannot be told to its tolerance.
    if (end_of_instant(stop_) - stop_ > 1000 * options_.tolerance * span_ && span_ > 0) {
      summary_.warnings.push_back({.place = model_.place,
                                   .message = "the time is so large beside the run's length that it has too few digits",
                                   .help = "count the time from nearer the start",
                                   .severity = Severity::warning});
    }
    handle_event(dynamics_.initial, 0);
  });
}

void SimulationRun::go_on() {
  attempt([this] {
    while (summary_.time < stop_) advance();
  });
}

void SimulationRun::go_to(double stop, std::span<const InputChange> changes) {
  attempt([&] {
    const double length = stop - summary_.time;
    stop_ = stop;
    times_ = {&stop_, 1};
    next_output_ = 0;
    changes_ = changes;
    const bool is_longer_than_thought = length > span_;
    if (is_longer_than_thought) {
      span_ = 10 * length;
      flows_.clear();
      choose_flow(selection_.counts());
    }
    if (!changes.empty() || is_longer_than_thought) handle_event();
    while (summary_.time < stop_) advance();
    // A caller that adds up its steps misses a sample by more than rounding.
    const double slack = std::min(1e-9 * std::abs(stop), 1e-3 * length);
    if (next_time_event_ <= std::max(end_of_instant(stop), stop + slack) && length > 0) stop_ = next_time_event_;
    while (summary_.time < stop_) advance();
  });
}

void SimulationRun::finish() {
  attempt([this] { conclude(End::reached_stop); });
}

void SimulationRun::conclude(End how) {
  const Notice* const termination = termination_;
  run_passes(dynamics_.terminal, 1);
  summary_.tiny_states = sizes_->tiny_states(model_, magnitudes_);
  if (how == End::reached_stop) return observe_(stop_, frame_);
  Diagnostic cause = about(*termination, "the model ends the simulation: ");
  cause.severity = Severity::warning;
  end(how, std::move(cause));
}

std::string SimulationRun::at_time(double time) const {
  return concat("at time ", rounded_digits(time, digits_to_tell_apart(options_.times.front(), options_.times.back())),
                ", ");
}

Diagnostic SimulationRun::about(const Notice& notice, std::string_view opening) const {
  return {dynamics_.program.origins[notice.origin].place, concat(opening, notice.message)};
}

void SimulationRun::end(End how, Diagnostic cause) {
  cause.message.insert(0, at_time(summary_.time));
  summary_.end = how;
  summary_.cause = std::move(cause);
  if (how != End::failed) observe_(summary_.time, frame_);
  throw Ended{};
}

/// An assertion often marks where the equations stop being valid, and then it says best what has happened.
void SimulationRun::fail_to_solve(Diagnostic cause) {
  const Notice* const guard = monitor_.violated_with_values();
  if (guard == nullptr) fail(std::move(cause));
  Diagnostic violation = about(*guard, "an assertion is violated: ");
  violation.notes.push_back({cause.place, cause.message});
  const bool has_row = flow_ != nullptr && flow_->time() == summary_.time && flow_->visit(summary_.time);
  end(has_row ? End::assertion_violated : End::failed, std::move(violation));
}

void SimulationRun::collect_warnings() {
  monitor_.collect_warnings(summary_.warnings);
  for (; dated_warnings_ < summary_.warnings.size(); ++dated_warnings_) {
    summary_.warnings[dated_warnings_].message.insert(0, at_time(summary_.time));
  }
}

void SimulationRun::watch(bool is_event) {
  sizes_->note();
  collect_warnings();
  if (options_.watch && !options_.watch({summary_.time, is_event, frame_, flow_->instant()}))
    fail({model_.place, "the run is given up"});
}

void SimulationRun::judge() {
  if (const Notice* loss = monitor_.lost_condition()) fail(about(*loss, ""));
  watch(true);
  if (const Notice* assertion = monitor_.violated())
    end(End::assertion_violated, about(*assertion, "an assertion is violated: "));
  if (termination_ == nullptr) termination_ = monitor_.termination();
}

/// True if they changed.
bool SimulationRun::select_states() { return selection_.update(frame_.evaluate(dynamics_.tie_slopes)); }

void SimulationRun::choose_flow(const std::vector<int>& counts) {
  std::unique_ptr<Flow>& flow = flows_[counts];
  const Flow::Options options{options_.tolerance,
                              span_ / (options_.least_steps > 0 ? options_.least_steps : steps_in_a_run),
                              options_.method, magnitudes_};
  if (!flow) flow = std::make_unique<Flow>(model_, dynamics_, counts, switches_, delays_, frame_, options);
  flow_ = flow.get();
  flow_->instant().anchor();
}

void SimulationRun::solve_pass() {
  Instant& instant = flow_->instant();
  const auto solve = [&] { return delays_.solve_with_values([&] { return instant.solve(); }); };
  const auto settle_switches = [&] { return switches_.settle(solve); };
  std::vector<bool> made;
  if (solve_with_calls(dynamics_.events, frame_, made, settle_switches)) return;
  fail_to_solve(explain_restless(dynamics_, switches_).value_or(instant.explain_failure()));
}

/// For the rest of the event. A variable that equals a state, say, takes that state's place.
void SimulationRun::make_states_of(std::span<const ReinitSlots> reinits) {
  const auto is_state = [&](const ReinitSlots& each) {
    return std::ranges::count(flow_->instant().states(), each.state) > 0;
  };
  if (std::ranges::all_of(reinits, is_state)) return;
  std::vector<std::size_t> unknowns;
  for (const ReinitSlots& each : reinits) unknowns.push_back(number_of_unknown(dynamics_, each.state));
  if (!dynamics_.equations.empty()) choose_flow(selection_.counts_with(unknowns));
  const auto misfit = std::ranges::find_if_not(reinits, is_state);
  if (misfit == reinits.end()) return;
  throw InputError(
      dynamics_.program.origins[misfit->origin].place,
      concat("reinit needs a state, but the equations determine '", model_.variables[misfit->state].name, "'"));
}

/// The frame is just before the event, and ends up just after it. A `phase` takes its new `value` only once
/// the old conditions are remembered, so that a when-clause sees the change.
void SimulationRun::run_passes(Slot phase, double value) {
  flow_->instant().anchor();
  discrete_->begin_event();
  delays_.begin_event();
  if (phase != no_slot) frame_[phase] = value;
  for (; !changes_.empty() && is_reached(changes_.front().time, summary_.time); changes_ = changes_.subspan(1)) {
    frame_[changes_.front().input.index()] = changes_.front().value;
  }
  has_reinitialized_ = false;
  for (int pass = 0;; ++pass) {
    const bool has_ticked = discrete_->tick();
    solve_pass();
    judge();
    if (!discrete_->finish_pass() && !has_ticked) return;
    for (const ReinitSlots& each : discrete_->reinits_done()) {
      if (std::isfinite(frame_[each.state])) continue;
      fail({dynamics_.program.origins[each.origin].place,
            concat("this reinit gives '", model_.variables[each.state].name, "' no value")});
    }
    make_states_of(discrete_->reinits_done());
    has_reinitialized_ = has_reinitialized_ || !discrete_->reinits_done().empty();
    if (pass == most_passes_in_an_event) fail({model_.place, "the discrete variables never come to rest"});
  }
}

void SimulationRun::handle_event(Slot phase, double value) {
  impulses_.restart(selection_.counts());
  run_passes(phase, value);
  delays_.end_event();
  if (!has_reinitialized_ && phase == no_slot) impulses_.check_event(summary_.warnings);
  watch(false);
  if (termination_ != nullptr) conclude(End::terminated);
  select_states();
  choose_flow(selection_.counts());
  lookout_.restart(span_ / (options_.least_steps > 0 ? options_.least_steps : looks_in_a_run));
  if (has_reinitialized_) look_ahead();
  impulses_.restart(selection_.counts());
  flow_->restart();
  next_time_event_ = std::min({switches_.next_time_event(), discrete_->next_sample_time(), delays_.next_time_event()});
  if (!changes_.empty()) next_time_event_ = std::min(next_time_event_, changes_.front().time);
  if (summary_.time < stop_ && !is_reached(next_time_event_, summary_.time)) write_outputs_due();
}

/// Finds by a short step of Euler's method which way the switches are heading.
void SimulationRun::look_ahead() {
  constexpr double share_of_the_run = 1e-6;
  if (dynamics_.switches.each.empty()) return;
  const std::vector<double> now(frame_.values().begin(), frame_.values().end());
  Instant& instant = flow_->instant();
  frame_[dynamics_.time] += share_of_the_run * span_;
  for (std::size_t k = 0; k < instant.states().size(); ++k) {
    frame_[instant.states()[k]] += share_of_the_run * span_ * now[instant.rates()[k]];
  }
  if (instant.solve()) lookout_.expect_returns(frame_.evaluate(dynamics_.switches.distances));
  std::ranges::copy(now, frame_.values().begin());
}

}  // namespace settle
