#include "runtime/simulate/flow.h"

#include <algorithm>
#include <cmath>

namespace settle {

double magnitude_of(const MovingUnknown& each, const Frame& frame) {
  const double nominal = std::abs(frame[each.unknown.nominal]);
  const double start = each.has_start ? std::abs(frame[each.unknown.start]) : 0;
  return nominal > 0 ? nominal : start > 0 && start < 1 ? start : 1;
}

Flow::Flow(const FlatModel& model, const DynamicProgram& dynamics, std::span<const int> state_counts,
           Switches& switches, Delays& delays, Frame& frame, Options options)
    : switches_(switches),
      delays_(delays),
      frame_(frame),
      time_slot_(dynamics.time),
      instant_(model, dynamics, state_counts, frame),
      states_(instant_.states().size()) {
  // An integrator bounds the error of one step, and users mean that of the whole run.
  const double tolerance = std::max(options.tolerance / 20, 1e-14);
  std::vector<double> absolute;
  for (std::size_t k = 0; k < state_counts.size(); ++k) {
    for (int order = 0; order < state_counts[k]; ++order) {
      const UnknownSlots& state = dynamics.derivative(dynamics.unknowns[k], order);
      limits_.push_back({state.slot, state.min, state.max});
      absolute.push_back(tolerance * options.magnitudes[k] / 100);
      overshoots_.push_back(tolerance * options.magnitudes[k]);
    }
  }
  integrator_ = make_integrator(options.method, *this, {tolerance, absolute, options.longest_step});
}

void Flow::restart() {
  instant_.anchor();
  frame_.read(instant_.states(), states_);
  origin_ = time_ = frame_[time_slot_];
  integrator_->restart(states_);
}

bool Flow::step(double limit, std::string& reason) {
  has_met_failure_ = false;
  if (!integrator_->step(limit - origin_, reason)) return false;
  time_ = integrator_->time() == limit - origin_ ? limit : std::min(limit, origin_ + integrator_->time());
  // The last trial was that of the step that the integrator accepted.
  if (!has_met_failure_) instant_.anchor();
  return true;
}

bool Flow::visit(double time) {
  integrator_->interpolate(time == time_ ? integrator_->time() : time - origin_, states_);
  return solve_at(time, states_);
}

/// A level that runs out under a root is carried just past zero, or its min, by the integrator's error. True if the
/// equations have a solution with such states back on their edges, and push none of them out again.
bool Flow::solve_on_edges(std::span<const double> states) {
  bool has_returned = false;
  for (std::size_t k = 0; k < states.size(); ++k) {
    const double within = min(max(states[k], frame_[limits_[k].min]), frame_[limits_[k].max]);
    const double edge = within == states[k] && within < 0 ? 0 : within;
    if (edge == states[k] || std::abs(edge - states[k]) > overshoots_[k]) continue;
    frame_[limits_[k].slot] = edge;
    has_returned = true;
  }
  if (!has_returned || !instant_.solve()) return false;
  for (std::size_t k = 0; k < states.size(); ++k) {
    if ((states[k] - frame_[limits_[k].slot]) * frame_[instant_.rates()[k]] > 0) return false;
  }
  return true;
}

bool Flow::solve_at(double time, std::span<const double> states) {
  frame_[time_slot_] = time;
  frame_.write(instant_.states(), states);
  const auto solve_instant = [this] {
    return delays_.empty() ? instant_.solve() : delays_.solve_with_values([this] { return instant_.solve(); });
  };
  has_met_failure_ = !solve_instant() && !switches_.solve_released(solve_instant) && !solve_on_edges(states);
  if (!has_met_failure_) return true;
  ++failures_;
  failed_time_ = time;
  failed_states_.assign(states.begin(), states.end());
  return false;
}

bool Flow::solve_last_failure() { return solve_at(failed_time_, std::vector(failed_states_)); }

bool Flow::compute(double time, std::span<const double> states, std::span<double> rates) {
  ++evaluations_;
  if (!solve_at(origin_ + time, states)) return false;
  frame_.read(instant_.rates(), rates);
  return true;
}

bool Flow::factor(double gamma, bool renew) {
  if (!matrix_) matrix_.emplace(instant_.system(), instant_.states(), instant_.rates(), frame_);
  if (renew) matrix_->linearize();
  return matrix_->factor(gamma);
}

void Flow::solve(std::span<const double> right_side, std::span<double> solution) {
  matrix_->solve(right_side, solution);
}

}  // namespace settle
