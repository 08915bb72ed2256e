#include "runtime/simulate/monitor.h"

#include <algorithm>
#include <cmath>

#include "runtime/support/text.h"

namespace settle {

Monitor::Monitor(const FlatModel& model, const DynamicProgram& dynamics, Frame& frame, double tolerance,
                 bool judges_assertions)
    : model_(model),
      dynamics_(dynamics),
      frame_(frame),
      tolerance_(tolerance),
      judges_assertions_(judges_assertions),
      has_warned_of_assertion_(dynamics.assertions.size()) {
  for (const MovingUnknown& each : dynamics.unknowns) {
    if (each.unknown.min != dynamics.program.lowest || each.unknown.max != dynamics.program.highest) {
      limited_.push_back(each.unknown);
    }
  }
}

const Notice* Monitor::violated() {
  if (!judges_assertions_) return nullptr;
  const std::span<const double> holds = frame_.evaluate(dynamics_.conditions);
  for (std::size_t k = 0; k < holds.size(); ++k) {
    if (holds[k] != 1 && dynamics_.assertions[k].severity == Severity::error) return &dynamics_.assertions[k];
  }
  return nullptr;
}

const Notice* Monitor::violated_with_values() {
  if (!judges_assertions_) return nullptr;
  const SwitchSet& set = dynamics_.switches;
  std::vector<bool> lacks_value(dynamics_.assertions.size());
  const std::span<const double> distances = frame_.evaluate(set.distances).subspan(set.each.size());
  for (std::size_t k = 0; k < distances.size(); ++k) {
    if (std::isnan(distances[k])) lacks_value[set.assertion_of_distance[k]] = true;
  }
  const std::span<const double> holds = frame_.evaluate(dynamics_.conditions);
  for (std::size_t k = 0; k < holds.size(); ++k) {
    const Notice& assertion = dynamics_.assertions[k];
    const bool is_watched = std::ranges::binary_search(set.assertion_of_distance, static_cast<int>(k));
    if (holds[k] == 0 && is_watched && !lacks_value[k] && assertion.severity == Severity::error) return &assertion;
  }
  return nullptr;
}

const Notice* Monitor::lost_condition() {
  const std::span<const double> holds = frame_.evaluate(dynamics_.requirement_conditions);
  const auto found = std::ranges::find(holds, 0);
  return found == holds.end() ? nullptr : &dynamics_.requirements[found - holds.begin()];
}

const Notice* Monitor::termination() {
  const std::span<const double> holds = frame_.evaluate(dynamics_.termination_conditions);
  const auto found = std::ranges::find(holds, 1);
  return found == holds.end() ? nullptr : &dynamics_.terminations[found - holds.begin()];
}

void Monitor::collect_warnings(std::vector<Diagnostic>& warnings) {
  if (!judges_assertions_) return;
  const auto warn = [&](const Place& place, const std::string& message) {
    warnings.push_back({.place = place, .message = message, .severity = Severity::warning});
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
