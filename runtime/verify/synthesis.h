#pragma once
#include "runtime/verify/verification.h"

namespace settle::verifying {

/// Gives a Boolean input one value when a state falls to `low`, and the other when it rises to `high`.
/// Until then the input has its start value.
struct SwitchingRule {
  Expr input;
  Expr state;
  Expr low;  ///< a number or a parameter, as `high` is
  Expr high;
  bool value_at_low = true;
};

/// The rule as a `when` equation in Modelica, on several lines.
[[nodiscard]] std::string when_equation(const FlatModel& model, const SwitchingRule& rule);

/// A rule with which every assertion is proved, whatever the other inputs do. Its thresholds are among `landmarks` and
/// the values that assertions compare a state with, or between those. If none is found, there may still be one.
/// `time_limit` is in seconds. Throws UsageError unless `input` is a Boolean input that is not set, and as
/// `make_uncertain_model` does.
[[nodiscard]] std::optional<SwitchingRule> synthesize(const FlatModel& model, const Settings& settings, Expr input,
                                                      double start_time, double time_limit,
                                                      std::span<const Landmark> landmarks = {});

}  // namespace settle::verifying
