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
  stop_ = stop;
  phase_ = Phase::initializing;
}

void Unit::exit_initialization() {
  require(Phase::initializing, "exit initialization");
  simulation();
  phase_ = Phase::stepping;
}

void Unit::terminate() {
  require(Phase::stepping, "terminate");
  simulation().finish();
  simulation();
  phase_ = Phase::terminated;
}

void Unit::reset() {
  phase_ = Phase::instantiated;
  settings_.clear();
  starts_.clear();
  simulation_.reset();
  start_ = 0;
}

bool Unit::has_failed() const {
  return simulation_ && simulation_->summary().cause &&
         simulation_->summary().end != SimulationSummary::End::terminated;
}

SteppedSimulation& Unit::simulation() {
  if (!simulation_) {
    warnings_taken_ = 0;
    // The stop time only says that no step goes further, and may be far off.
    const Experiment& experiment = model().experiment;
    const double span = experiment.stop_time.value_or(0) - experiment.start_time.value_or(0);
    simulation_.emplace(instance_.simulator, settings_, starts_, start_, span > 0 ? span : 1, tolerance_);
  }
  if (phase_ != Phase::terminated) simulation_->advance_to(time());
  if (has_failed()) throw InputError({simulation_->summary().cause.value_or(Diagnostic())});
  return *simulation_;
}

Expr Unit::symbol_at(unsigned reference, Type type) const {
  if (reference == time_reference || reference > variables_.size()) {
    throw UsageError(concat("no variable that can be used so has the value reference ", reference));
  }
  const Expr found = symbol(variables_[reference - 1]);
  // An Integer that is too large for an Int32 is an Int64, as an enumeration is.
  const Type own = model().declaration_of(found).type;
  if (own != type && (own != Type::integer || type != Type::enumeration))
    throw UsageError(concat("'", name_of(model(), found), "' has another type"));
  return found;
}

bool Unit::has_exact_start(Expr variable) const {
  return std::ranges::binary_search(instance_.simulator.dynamics().exact_starts, variable.index());
}

double Unit::get(unsigned reference, Type type) {
  if (reference == time_reference && type == Type::real) return time();
  const Expr variable = symbol_at(reference, type);
  if (!simulation_ && is_given(model().role_of(variable))) {
    const Frame givens = frame_with(instance_.simulator.dynamics().program, settings_);
    check_givens(model(), settings_, givens);
    return givens[variable];
  }
  if (phase_ == Phase::instantiated && has_exact_start(variable)) {
    if (const Setting* const start = setting_of(starts_, variable)) return start->low;
    const DynamicProgram& dynamics = instance_.simulator.dynamics();
    const auto moving = std::ranges::find(dynamics.unknowns, variable.index(),
                                          [](const MovingUnknown& each) { return each.unknown.symbol; });
    return frame_with(dynamics.program, settings_)[moving->unknown.start];
  }
  if (has_failed() && phase_ > Phase::initializing) return simulation_->values()[variable];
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
  const bool is_over = phase_ == Phase::terminated || (has_begun && has_failed());
  const bool is_start = has_exact_start(target);
  if (is_over || (role != Role::input && (has_begun || !(is_free_parameter || is_start)))) {
    throw UsageError(concat("'", name_of(model(), target), "' cannot be set", has_begun || is_over ? " now" : ""));
  }
  if (is_start && !std::isfinite(value)) throw UsageError(concat("'", name_of(model(), target), "' cannot be ", value));
  const Setting setting = is_start ? Setting{target, value, value} : instance_.setting(target.index(), value, value);
  if (has_begun) return simulation_->set_input(target, value);
  Settings& list = is_start ? starts_ : settings_;
  std::erase_if(list, [&](const Setting& each) { return each.symbol == target; });
  list.push_back(setting);
  simulation_.reset();
}

bool Unit::step(double from, double length) {
  require(Phase::stepping, "take a step");
  if (simulation().summary().cause) return false;
  if (!(length > 0 && std::isfinite(length)) || !(std::abs(from - time()) <= 1e-9 * (std::abs(from) + length))) {
    throw UsageError(concat("a step must have a length, and begin at time ", time()));
  }
  if (stop_ && from + length > *stop_ + 1e-9 * (std::abs(*stop_) + length)) {
    throw UsageError(concat("a step cannot go past the stop time, ", *stop_));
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
