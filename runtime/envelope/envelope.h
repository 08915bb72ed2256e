#pragma once
#include "runtime/envelope/enclosure.h"
#include "runtime/envelope/witnesses.h"

namespace settle {

struct EnvelopeOptions {
  std::span<const double> times;
  /// Refining stops once every outer range is at most this much wider than the inner one, or when it no longer helps.
  double gap = 0.01;
  double time_limit = 60;  ///< in seconds
  int threads = 1;
  std::function<void(double fraction)> progress = nullptr;
};

enum class AssertionVerdict { holds, violated, unknown };

[[nodiscard]] constexpr std::string_view name_of(AssertionVerdict verdict) {
  return verdict == AssertionVerdict::holds ? "holds" : verdict == AssertionVerdict::violated ? "violated" : "unknown";
}

struct Envelope {
  UncertainModel model;
  Enclosure outer;
  Witnessed inner;
  bool is_complete = false;
  /// For each of the flat model's assertions, up to the stop time.
  std::vector<AssertionVerdict> verdicts;
  /// Those that are not shown to stay within their min and max. While there is one, no assertion holds.
  std::vector<Expr> straying_variables;
  /// The largest ratio of an outer to an inner width, less 1. Ranges that are nearly points count as wider.
  double gap = 0;
  int pieces = 0;
  /// If the gap is open and boxes alone prove the last stretch: from when, and what ended the Taylor models.
  double boxes_from = 0;
  std::string smooth_obstacle = {};
};

/// Ranges that hold every behaviour, and ranges that real ones reach. Unless time runs out, the result is always
/// the same. Throws as `make_uncertain_model` does.
[[nodiscard]] Envelope find_envelope(const FlatModel& model, const Settings& settings, std::span<const Expr> variables,
                                     const EnvelopeOptions& options);

}  // namespace settle
