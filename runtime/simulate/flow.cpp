#include "runtime/simulate/flow.h"

#include <cmath>

#include "runtime/expression/formulas.h"

namespace settle {
namespace {

/// The nominal value, or else 1, unless the state begins much smaller.
std::vector<double> magnitudes_of(const FlatModel& model, std::span<const Expr> states, const Point& point) {
  std::vector<double> magnitudes;
  for (const Expr state : states) {
    const Variable& variable = model.variable_of(symbol_under(state));
    const auto size_of = [&](Expr attribute) { return attribute.exists() ? std::abs(evaluate(attribute, point)) : 0; };
    const double nominal = size_of(variable.nominal);
    const double start = size_of(variable.start);
    magnitudes.push_back(nominal > 0 ? nominal : start > 0 && start < 1 ? start : 1);
  }
  return magnitudes;
}

}  // namespace

Flow::Flow(const FlatModel& model, const DynamicSystem& dynamic, std::span<const int> state_counts,
           const CompiledPlan* code, Switches& switches, Point& point, Options options)
    : switches_(switches),
      point_(point),
      instant_(model, dynamic, state_counts, code, point),
      states_(instant_.states().size()),
      matrix_(model, instant_.system(), instant_.states()),
      integrator_(*this, {options.tolerance, magnitudes_of(model, instant_.states(), point), options.longest_step}) {
  for (const Expr state : instant_.states()) rates_.push_back(der(state));
}

void Flow::restart() {
  instant_.anchor_at(point_);
  read_values(point_, instant_.states(), states_);
  integrator_.restart(point_[time_], states_);
}

bool Flow::step(double limit, std::string& reason) {
  has_met_failure_ = false;
  if (!integrator_.step(limit, reason)) return false;
  // The last trial was that of the step that the integrator accepted.
  if (!has_met_failure_) instant_.anchor_at(point_);
  return true;
}

bool Flow::visit(double time) {
  integrator_.interpolate(time, states_);
  return solve_at(time, states_);
}

bool Flow::solve_at(double time, std::span<const double> states) {
  point_.set(time_, time);
  write_values(instant_.states(), states, point_);
  const auto solve_instant = [this] { return instant_.solve(point_); };
  has_met_failure_ = !solve_instant() && !switches_.solve_released(point_, solve_instant);
  return !has_met_failure_;
}

bool Flow::compute(double time, std::span<const double> states, std::span<double> rates) {
  if (!solve_at(time, states)) return false;
  read_values(point_, rates_, rates);
  return true;
}

bool Flow::factor(double gamma, bool renew) {
  if (renew) matrix_.linearize(point_);
  return matrix_.factor(gamma);
}

void Flow::solve(std::span<const double> right_side, std::span<double> solution) {
  matrix_.solve(right_side, solution);
}

}  // namespace settle
