#include "runtime/simulate/monitor.h"

#include <algorithm>
#include <cmath>

#include "runtime/support/text.h"

namespace settle {

Monitor::Monitor(const FlatModel& model, const DynamicProgram& dynamics, Frame& frame, double tolerance)
    : model_(model),
      dynamics_(dynamics),
      frame_(frame),
      tolerance_(tolerance),
      has_warned_of_assertion_(dynamics.assertions.size()) {
  for (const MovingUnknown& each : dynamics.unknowns) {
    if (each.unknown.min != dynamics.program.lowest || each.unknown.max != dynamics.program.highest) {
      limited_.push_back(each.unknown);
    }
  }
}

const Notice* Monitor::violated() {
  const std::span<const double> holds = frame_.evaluate(dynamics_.conditions);
  for (std::size_t k = 0; k < holds.size(); ++k) {
    if (holds[k] != 1 && dynamics_.assertions[k].severity == Severity::error) return &dynamics_.assertions[k];
  }
  return nullptr;
}

const Notice* Monitor::termination() {
  const std::span<const double> holds = frame_.evaluate(dynamics_.termination_conditions);
  const auto found = std::ranges::find(holds, 1);
  return found == holds.end() ? nullptr : &dynamics_.terminations[found - holds.begin()];
}

void Monitor::collect_warnings(std::vector<Diagnostic>& warnings) {
  const auto warn = [&](const Place& place, const std::string& message) {
    warnings.push_back({.place = place,
                        .message = concat("at time ", rounded_digits(frame_[dynamics_.time]), ", ", message),
                        .severity = Severity::warning});
  };
  const std::span<const double> holds = frame_.evaluate(dynamics_.conditions);
  for (std::size_t k = 0; k < holds.size(); ++k) {
    const Notice& assertion = dynamics_.assertions[k];
    if (holds[k] == 1 || assertion.severity == Severity::error || has_warned_of_assertion_[k]) continue;
    has_warned_of_assertion_[k] = true;
    warn(dynamics_.program.origins[assertion.origin].place, concat("an assertion does not hold: ", assertion.message));
  }

  const auto is_outside = [&](const UnknownSlots& unknown) {
    const double value = frame_[unknown.slot];
    const double nominal = std::abs(frame_[unknown.nominal]);
    const double slack = tolerance_ * (std::abs(value) + (nominal > 0 ? nominal : 1));
    return value < frame_[unknown.min] - slack || value > frame_[unknown.max] + slack;
  };
  const auto outside = std::ranges::find_if(limited_, is_outside);
  if (outside == limited_.end()) return;
  const double value = frame_[outside->slot];
  warn(model_.declaration_of(model_.variables[outside->symbol]).place,
       concat("'", name_of(model_, *outside), "' is ", rounded_digits(value),
              value < frame_[outside->min] ? ", below its min" : ", above its max"));
  limited_.clear();
}

}  // namespace settle
