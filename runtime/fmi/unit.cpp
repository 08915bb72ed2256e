#include "runtime/fmi/unit.h"

#include <cmath>
#include <utility>

#include "runtime/model/fmi_references.h"
#include "runtime/program/givens.h"
#include "runtime/support/text.h"

namespace settle::fmi {

Unit::Unit(api::Declare declare) : instance_(declare), variables_(variables_by_reference(instance_.model)) {}

void Unit::require(Phase phase, std::string_view action) const {
  if (phase_ != phase) throw UsageError(concat("the unit is in no state to ", action));
}

void Unit::enter_initialization(std::optional<double> tolerance, double start, std::optional<double> stop) {
  require(Phase::instantiated, "enter initialization");
  const Experiment& experiment = model().experiment;
  tolerance_ = tolerance.value_or(experiment.tolerance.value_or(1e-6));
  if (!(tolerance_ > 0 && tolerance_ < 1) || !std::isfinite(start))
    throw UsageError("the tolerance or the start time is wrong");
  start_ = start;
  span_ = stop ? *stop - start : experiment.stop_time.value_or(0) - experiment.start_time.value_or(0);
  if (!(span_ > 0 && std::isfinite(span_))) span_ = 1;
  phase_ = Phase::initializing;
}

void Unit::exit_initialization() {
  require(Phase::initializing, "exit initialization");
  simulation();
  phase_ = Phase::stepping;
}

void Unit::terminate() {
  require(Phase::stepping, "terminate");
  phase_ = Phase::terminated;
}

void Unit::reset() {
  phase_ = Phase::instantiated;
  settings_.clear();
  simulation_.reset();
  start_ = 0;
}

SteppedSimulation& Unit::simulation() {
  if (!simulation_) {
    warnings_taken_ = 0;
    simulation_.emplace(instance_.simulator, settings_, start_, span_, tolerance_);
  }
  simulation_->advance_to(time());
  const SimulationSummary& summary = simulation_->summary();
  if (summary.cause && summary.end != SimulationSummary::End::terminated) throw InputError({*summary.cause});
  return *simulation_;
}

Expr Unit::symbol_at(unsigned reference, Type type) const {
  if (reference == time_reference || reference > variables_.size()) {
    throw UsageError(concat("no variable that can be used so has the value reference ", reference));
  }
  const Expr found = symbol(variables_[reference - 1]);
  if (model().declaration_of(found).type != type)
    throw UsageError(concat("'", name_of(model(), found), "' has another type"));
  return found;
}

double Unit::get(unsigned reference, Type type) {
  if (reference == time_reference && type == Type::real) return time();
  const Expr variable = symbol_at(reference, type);
  if (!simulation_ && is_given(model().role_of(variable))) {
    const Frame givens = frame_with(instance_.simulator.dynamics().program, settings_);
    check_givens(model(), settings_, givens);
    return givens[variable];
  }
  if (phase_ == Phase::instantiated)
    throw UsageError(concat("'", name_of(model(), variable), "' has no value before initialization"));
  return simulation().values()[variable];
}

void Unit::set(unsigned reference, Type type, double value) {
  const Expr target = symbol_at(reference, type);
  const bool has_begun = phase_ > Phase::initializing;
  const Role role = model().role_of(target);
  const bool is_free_parameter =
      role == Role::parameter && !std::ranges::binary_search(instance_.simulator.dynamics().calculated, target.index());
  if (role != Role::input && (has_begun || !is_free_parameter)) {
    throw UsageError(concat("'", name_of(model(), target), "' cannot be set", has_begun ? " now" : ""));
  }
  const Setting setting = instance_.setting(target.index(), value, value);
  if (has_begun) return simulation_->set_input(target, value);
  std::erase_if(settings_, [&](const Setting& each) { return each.symbol == target; });
  settings_.push_back(setting);
  simulation_.reset();
}

bool Unit::step(double from, double length) {
  require(Phase::stepping, "take a step");
  if (simulation().summary().cause) return false;
  if (!(length > 0 && std::isfinite(length)) || !(std::abs(from - time()) <= 1e-9 * (std::abs(from) + length))) {
    throw UsageError(concat("a step must have a length, and begin at time ", time()));
  }
  simulation_->advance_to(from + length);
  return !simulation().summary().cause;
}

std::span<const Diagnostic> Unit::take_warnings() {
  if (!simulation_) return {};
  const std::vector<Diagnostic>& all = simulation_->summary().warnings;
  return std::span(all).subspan(std::exchange(warnings_taken_, all.size()));
}

}  // namespace settle::fmi
