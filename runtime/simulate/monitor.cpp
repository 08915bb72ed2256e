#include "runtime/simulate/monitor.h"

#include <algorithm>

#include "runtime/support/text.h"

namespace settle {
namespace {

template <class Statement>
std::vector<Expr> conditions_of(const std::vector<Statement>& statements) {
  std::vector<Expr> conditions(statements.size());
  std::ranges::transform(statements, conditions.begin(), &Statement::condition);
  return conditions;
}

}  // namespace

Monitor::Monitor(const FlatModel& model, const DynamicSystem& dynamic, double tolerance)
    : model_(model),
      dynamic_(dynamic),
      assertions_(conditions_of(dynamic.assertions)),
      terminations_(conditions_of(dynamic.terminations)),
      has_warned_of_assertion_(dynamic.assertions.size()) {
  std::vector<Expr> within;
  for (const Unknown& unknown : dynamic.written.unknowns) {
    const Expr scale = unknown.nominal.exists() ? abs(unknown.nominal) : Expr(1.0);
    const Expr slack = tolerance * (abs(unknown.atom) + scale);
    for (const bool is_min : {true, false}) {
      if (!(is_min ? unknown.min : unknown.max).exists()) continue;
      limits_.push_back({unknown.atom, is_min});
      within.push_back(is_min ? unknown.atom >= unknown.min - slack : unknown.atom <= unknown.max + slack);
    }
  }
  within_limits_ = Formulas(within);
}

const Assertion* Monitor::violated(const Point& point) {
  const std::span<const double> holds = assertions_(point);
  for (std::size_t k = 0; k < holds.size(); ++k) {
    if (holds[k] != 1 && dynamic_.assertions[k].severity == Severity::error) return &dynamic_.assertions[k];
  }
  return nullptr;
}

const Termination* Monitor::termination(const Point& point) {
  const std::span<const double> holds = terminations_(point);
  const auto found = std::ranges::find(holds, 1);
  return found == holds.end() ? nullptr : &dynamic_.terminations[found - holds.begin()];
}

void Monitor::collect_warnings(const Point& point, std::vector<Diagnostic>& warnings) {
  const auto warn = [&](const Place& place, const std::string& message) {
    warnings.push_back({.place = place,
                        .message = concat("at time ", rounded_digits(point[model_time()]), ", ", message),
                        .severity = Severity::warning});
  };
  const std::span<const double> holds = assertions_(point);
  for (std::size_t k = 0; k < holds.size(); ++k) {
    const Assertion& assertion = dynamic_.assertions[k];
    if (holds[k] == 1 || assertion.severity == Severity::error || has_warned_of_assertion_[k]) continue;
    has_warned_of_assertion_[k] = true;
    warn(model_.origins[assertion.origin].place, concat("an assertion does not hold: ", assertion.message));
  }
  if (has_warned_of_limit_) return;
  const std::span<const double> within = within_limits_(point);
  const auto outside = std::ranges::find(within, 0);
  if (outside == within.end()) return;
  has_warned_of_limit_ = true;
  const auto [variable, is_min] = limits_[outside - within.begin()];
  warn(model_.declaration_of(variable).place,
       concat("'", name_of(model_, variable), "' is ", rounded_digits(point[variable]),
              is_min ? ", below its min" : ", above its max"));
}

}  // namespace settle
