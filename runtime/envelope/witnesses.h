#pragma once
#include <functional>
#include <optional>

#include "runtime/envelope/uncertain_model.h"

namespace settle {

/// A real behaviour that breaks an assertion.
struct Counterexample {
  struct InputChange {
    double time;
    int input;
    double value;  ///< from then on
  };

  double time = 0;              ///< at which the assertion fails
  std::vector<double> numbers;  ///< a value for each of the model's
  std::vector<InputChange> input_changes;
  std::string remark;  ///< what else it takes, such as the function chosen in a band
};

/// What real behaviours reach, as far as two ordinary simulations with different steps agree.
struct Witnessed {
  /// For each of the times and each of the model's `variables`. Empty where no behaviour got.
  std::vector<std::vector<Interval>> at_times;
  /// For each of the flat model's assertions.
  std::vector<std::optional<Counterexample>> counterexamples;
  /// The variables in the nominal behaviour, time after time, as far as it got.
  std::vector<double> nominal = {};
  /// As `at_times`, without the values that a small error in the time of an event could make quite different.
  std::vector<std::vector<Interval>> away_from_events = {};
  /// As `at_times`, with the values just before an event at one of the times, which a proof holds too.
  std::vector<std::vector<Interval>> with_both_sides = {};
  /// There are no witnesses, as rounding would decide a tie between constants.
  bool is_left_to_rounding = false;
};

struct WitnessSearch {
  std::function<bool()> is_out_of_time;
  bool is_brief = false;     ///< only the nominal behaviour, some corners and some random ones
  bool heeds_limits = true;  ///< a behaviour ends where it passes a min or a max
};

/// Simulates behaviours that are steered to the extremes. The same input gives the same result, unless time runs out.
/// It builds expressions, so it needs a `Graph::Scope`; it may run beside the engines that prove.
[[nodiscard]] Witnessed find_witnesses(const FlatModel& model, const UncertainModel& uncertain,
                                       std::span<const double> times, const WitnessSearch& search);

}  // namespace settle
