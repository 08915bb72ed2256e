// Part of runtime/app/bounds_answer.h
#include <algorithm>
#include <cmath>

#include "runtime/app/bounds_answer.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr std::size_t most_causes_named = 20;

Diagnostic describe_open_gap(const FlatModel& model, const SteadyBounds& bounds) {
  std::vector<std::string> open;
  std::vector<std::string> unbounded;
  ExprSet seen;
  bool has_solution = false;
  for (const Mode& mode : bounds.modes) {
    for (const SymbolRange& range : mode.ranges) {
      if (range.is_within_gap || mode.branch_stop) continue;
      has_solution = has_solution || !range.inner.is_empty();
      if (!seen.insert(range.symbol).second) continue;
      open.push_back(name_of(model, range.symbol));
      if (is_vast(range.outer)) unbounded.push_back(name_of(model, range.symbol));
    }
  }
  const bool ran_out = bounds.outcome == RangeOutcome::limit_reached;
  Diagnostic shortfall{.place = model.place, .severity = Severity::warning};
  shortfall.message = concat(ran_out ? "the search reached its limit" : "the search can get no further",
                             has_solution ? concat(", with the gap still open for ", list_in_words(open))
                                          : ", and has neither found an isolated solution nor ruled one out");
  if (bounds.modes.size() > 1) {
    const auto is_open = [](const Mode& mode) { return mode.outcome != RangeOutcome::within_gap; };
    shortfall.message +=
        concat(" in ", std::ranges::count_if(bounds.modes, is_open), " of ", bounds.modes.size(), " modes");
  }
  if (!unbounded.empty()) {
    shortfall.help = concat("no bound was found for ", list_in_words(unbounded), "; a min and a max would help");
  } else if (ran_out) {
    shortfall.help = "allow a wider --gap or a longer --time-limit";
  }
  return shortfall;
}

std::string causes_in_words(const FlatModel& model, const Causes& causes, std::span<const Place> bands) {
  std::vector<std::string> facts = assignments_of(model, causes.values);
  for (std::size_t k = 0; k < causes.band_positions.size(); ++k) {
    facts.push_back(
        concat("the band of line ", bands[k].line, " at ", std::lround(100 * causes.band_positions[k]), " %"));
  }
  return facts.empty() ? "" : list_in_words(facts, most_causes_named);
}

/// And what to try.
std::pair<std::string, std::string> reason_for(const BranchStop& stop) {
  switch (stop.obstacle) {
    case BranchObstacle::no_operating_point: return {"no operating point is found", "`steady` says why"};
    case BranchObstacle::open_range:
      return {concat("the range of ", stop.culprit, " has no bound"), "give it a min and a max"};
    case BranchObstacle::jump: return {"an equation may jump, or have a vertical tangent", "narrow the ranges"};
    case BranchObstacle::no_value: return {"a function may leave its domain", "narrow the ranges"};
    case BranchObstacle::limit:
      return {concat(stop.culprit, " may pass its min or max"), "narrow the ranges, or widen that limit"};
    case BranchObstacle::size: return {"it would take too much memory", "without --branch, `bounds` takes less"};
    case BranchObstacle::time: return {"the time is up", "narrow the ranges, or allow a longer --time-limit"};
    default: return {"the equations are singular or nearly so, as at a fold", "narrow the ranges"};
  }
}

ExitStatus report_verdicts(const Request& request, std::span<const AssertionResult> verdicts) {
  const FlatModel& model = request.simulator.equations();
  ExitStatus status = ExitStatus::answered;
  for (std::size_t k = 0; k < verdicts.size(); ++k) {
    if (verdicts[k].holds) continue;
    const Assertion& assertion = model.assertions[k];
    const std::optional<Causes>& witness = verdicts[k].witness;
    const std::string causes = witness ? causes_in_words(model, *witness, verdicts[k].bands) : "";
    request.messages(
        to_text({.place = model.origins[assertion.origin].place,
                 .message = witness ? concat("a steady state violates an assertion", causes.empty() ? "" : ", with ",
                                             causes, ": ", assertion.message)
                                    : concat("it is not known whether this assertion holds: ", assertion.message),
                 .severity = witness ? assertion.severity : Severity::warning}));
    if (assertion.severity == Severity::error) {
      status = std::max(status, witness ? ExitStatus::assertion_violated : ExitStatus::no_full_answer);
    }
  }
  return status;
}

void report_stops(const Request& request, const SteadyBounds& bounds) {
  for (const Mode& mode : bounds.modes) {
    if (mode.branch_stop) request.messages(to_text(describe_stop(request.simulator.equations(), mode)));
  }
}

}  // namespace

Diagnostic describe_stop(const FlatModel& model, const Mode& mode) {
  const BranchStop stop = mode.branch_stop.value_or(BranchStop());
  const auto [reason, help] = reason_for(stop);
  const std::string inputs = join(assignments_of(model, mode.discrete), ", ");
  const std::string place = stop.obstacle == BranchObstacle::time ? "" : causes_in_words(model, stop.near, mode.bands);
  return {.place = model.place,
          .message = concat("the proof of the branch", inputs.empty() ? "" : " with ", inputs, " stops",
                            place.empty() ? "" : " near ", place, ": ", reason),
          .help = help,
          .severity = Severity::warning};
}

ExitStatus report_bounds_shortfalls(const Request& request, const BoundsAnswer& answer) {
  const SteadyBounds& bounds = answer.bounds;
  for (const Diagnostic& warning : bounds.warnings) request.messages(to_text(warning));
  const auto has_open_gap = [](const Mode& mode) {
    return mode.outcome != RangeOutcome::within_gap && !mode.branch_stop;
  };
  if (std::ranges::any_of(bounds.modes, has_open_gap)) {
    request.messages(to_text(describe_open_gap(request.simulator.equations(), bounds)));
  }
  report_stops(request, answer.branch ? *answer.branch : bounds);
  return std::max(report_verdicts(request, bounds.verdicts),
                  bounds.is_complete() ? ExitStatus::answered : ExitStatus::no_full_answer);
}

}  // namespace settle
