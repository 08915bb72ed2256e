// Part of runtime/simulate/run.h
#include <algorithm>
#include <cmath>

#include "runtime/simulate/run.h"
#include "runtime/support/text.h"

namespace settle {

void SimulationRun::write_outputs_due() {
  while (next_output_ + 1 < times_.size() && times_[next_output_] <= summary_.time)
    observe_(times_[next_output_++], frame_);
}

void SimulationRun::visit(double time) {
  if (flow_->visit(time)) return;
  summary_.time = time;
  fail_to_solve(flow_->instant().explain_failure());
}

bool SimulationRun::has_something_happened() { return switches_.first_changed() || monitor_.calls_for_an_event(); }

/// The first time after `quiet` at which something happens, to the last digit. The frame is at `changed`.
double SimulationRun::locate(double quiet, double changed) {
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

bool SimulationRun::is_quiet_just_before(double time) {
  visit(std::nextafter(time, summary_.time));
  const bool is_quiet = !has_something_happened();
  visit(time);
  return is_quiet;
}

/// Does one come within the same instant? A row then waits for it. The frame is at `time`, and stays there.
bool SimulationRun::is_event_imminent(double time) {
  if (is_reached(next_time_event_, time)) return true;
  if (dynamics_.switches.each.empty()) return false;
  // Only a relation on the time itself can be so sharp.
  frame_[dynamics_.time] = end_of_instant(time);
  const bool is_imminent = switches_.first_changed().has_value();
  frame_[dynamics_.time] = time;
  return is_imminent;
}

/// Nothing has happened up to `time`, where the frame is.
void SimulationRun::pass_by(double time) {
  lookout_.move_on();
  delays_.record([this](double earlier) { visit(earlier); });
  impulses_.check_motion([this](double earlier) { visit(earlier); }, summary_.warnings);
  summary_.time = time;
  if (const std::optional<Lookout::LostReturn> lost = lookout_.lost_return()) {
    const SwitchSlots& culprit = dynamics_.switches.each[lost->number];
    summary_.time = lost->time;
    fail({.place = dynamics_.program.origins[culprit.origin].place,
          .message = concat("the events of '", culprit.text, "' crowd together, and have become too small to follow"),
          .help = "say what happens from then on, for example that a body comes to rest below some speed"});
  }
  watch(false);
  if (options_.glimpse) options_.glimpse(frame_);
  if (times_[next_output_] <= time && !is_event_imminent(time)) write_outputs_due();
}

/// Looks at the last step from where the simulation stands. True if it met an event, and handled it.
bool SimulationRun::follow_step() {
  while (summary_.time < flow_->time()) {
    const double soonest = std::nextafter(summary_.time, flow_->time());
    // A row that waits for an event is written at the end of its instant at the latest.
    const double row = times_[next_output_] > summary_.time ? times_[next_output_] : end_of_instant(summary_.time);
    double time = std::max(soonest, std::min({flow_->time(), lookout_.next_time(), row}));
    visit(time);
    if (time < flow_->time() && time != row) count_step(0);
    if (!lookout_.accepts(summary_.time)) continue;
    const bool is_scheduled = time >= next_time_event_;
    if (has_something_happened() && !(is_scheduled && is_quiet_just_before(time))) {
      time = locate(summary_.time, time);
      visit(time);
      // An assertion on a switching level forgives this share of its operands, once an event had to be searched for.
      constexpr double event_tolerance = 1e-10;
      if (switches_.first_changed()) frame_[dynamics_.leniency] = event_tolerance;
    } else if (!is_scheduled) {
      pass_by(time);
      continue;
    }
    delays_.record([this](double earlier) { visit(earlier); });
    impulses_.check_motion([this](double earlier) { visit(earlier); }, summary_.warnings);
    summary_.time = time;
    count_event();
    handle_event();
    return true;
  }
  return false;
}

void SimulationRun::count_event() {
  ++summary_.events;
  if (accumulation_.is_reached(summary_.time)) {
    fail({.place = model_.place,
          .message = "the events crowd together, and have no end",
          .help = "say what happens from then on"});
  }
  const std::optional<std::size_t> culprit = switches_.first_changed();
  const bool chatters = chattering_.has_stalled(summary_.time, stop_);
  if (!(crowding_.has_stalled(summary_.time, stop_) || chatters) || !culprit) return;
  const SwitchSlots& chattering = dynamics_.switches.each[*culprit];
  fail({.place = dynamics_.program.origins[chattering.origin].place,
        .message = concat("'", chattering.text, "' switches again and again without time passing"),
        .help = "give the switch some hysteresis, or make it smooth"});
}

/// A look between steps counts too, with no evaluations.
void SimulationRun::count_step(long evaluations) {
  // Smooth motion takes one or two for a step. Along a switch, most steps fail several times first.
  constexpr long window = 2000;
  constexpr long evaluations_when_sliding = 3 * window;
  summary_.evaluations += evaluations + 1;
  evaluations_in_window_ += evaluations;
  if (evaluations > 0 && options_.method == IntegrationMethod::backward_differences) {
    const bool is_slow = sliding_.has_stalled(summary_.time, stop_);
    if (is_slow && evaluations_in_window_ > evaluations_when_sliding) {
      fail({.place = model_.place,
            .message = "the simulation cannot go on: it seems to slide along a switch that makes no events",
            .help = "look at sign(), noEvent() and comparisons in functions; make the law smooth, or give it a mode "
                    "for sticking"});
    }
    if (sliding_.is_at_the_end_of_a_window()) evaluations_in_window_ = 0;
  }
  if (creeping_.has_stalled(summary_.time, stop_) || summary_.evaluations > options_.most_evaluations)
    fail({model_.place, "the simulation cannot go on: the steps have become too short to get anywhere"});
}

void SimulationRun::advance() {
  std::string reason;
  const long evaluations_before = flow_->evaluations();
  const long failures_before = flow_->failures();
  const bool has_stepped =
      flow_->step(std::min({stop_, next_time_event_, flow_->time() + delays_.longest_step()}), reason);
  const bool is_hindered = flow_->failures() > failures_before;
  if (!has_stepped || (is_hindered && at_a_wall_.has_stalled(summary_.time, stop_))) {
    if (is_hindered && !flow_->solve_last_failure()) fail_to_solve(flow_->instant().explain_failure());
    fail({model_.place,
          concat("the simulation cannot go on: ", has_stepped ? "the equations have no solution just ahead" : reason)});
  }
  ++summary_.steps;
  count_step(flow_->evaluations() - evaluations_before);
  if (summary_.time == flow_->time() || follow_step() || !select_states()) return;
  choose_flow(selection_.counts());
  impulses_.restart(selection_.counts());
  flow_->restart();
}

}  // namespace settle
