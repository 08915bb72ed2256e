#include "runtime/simulate/flow.h"

#include <cmath>

namespace settle {
namespace {

/// The nominal value, or else 1, unless the state begins much smaller.
std::vector<double> magnitudes_of(const DynamicProgram& dynamics, std::span<const int> counts, const Frame& frame) {
  std::vector<double> magnitudes;
  for (std::size_t k = 0; k < counts.size(); ++k) {
    const MovingUnknown& each = dynamics.unknowns[k];
    const double nominal = std::abs(frame[each.unknown.nominal]);
    const double start = each.has_start ? std::abs(frame[each.unknown.start]) : 0;
    magnitudes.insert(magnitudes.end(), counts[k], nominal > 0 ? nominal : start > 0 && start < 1 ? start : 1);
  }
  return magnitudes;
}

}  // namespace

Flow::Flow(const FlatModel& model, const DynamicProgram& dynamics, std::span<const int> state_counts,
           Switches& switches, Frame& frame, Options options)
    : switches_(switches),
      frame_(frame),
      time_(dynamics.time),
      instant_(model, dynamics, state_counts, frame),
      states_(instant_.states().size()),
      matrix_(instant_.system(), instant_.states(), instant_.rates(), frame),
      integrator_(*this, {options.tolerance, magnitudes_of(dynamics, state_counts, frame), options.longest_step}) {}

void Flow::restart() {
  instant_.anchor();
  frame_.read(instant_.states(), states_);
  integrator_.restart(frame_[time_], states_);
}

bool Flow::step(double limit, std::string& reason) {
  has_met_failure_ = false;
  if (!integrator_.step(limit, reason)) return false;
  // The last trial was that of the step that the integrator accepted.
  if (!has_met_failure_) instant_.anchor();
  return true;
}

bool Flow::visit(double time) {
  integrator_.interpolate(time, states_);
  return solve_at(time, states_);
}

bool Flow::solve_at(double time, std::span<const double> states) {
  frame_[time_] = time;
  frame_.write(instant_.states(), states);
  const auto solve_instant = [this] { return instant_.solve(); };
  has_met_failure_ = !solve_instant() && !switches_.solve_released(solve_instant);
  return !has_met_failure_;
}

bool Flow::compute(double time, std::span<const double> states, std::span<double> rates) {
  if (!solve_at(time, states)) return false;
  frame_.read(instant_.rates(), rates);
  return true;
}

bool Flow::factor(double gamma, bool renew) {
  if (renew) matrix_.linearize();
  return matrix_.factor(gamma);
}

void Flow::solve(std::span<const double> right_side, std::span<double> solution) {
  matrix_.solve(right_side, solution);
}

}  // namespace settle
