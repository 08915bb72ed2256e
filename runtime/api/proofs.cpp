#include <algorithm>
#include <cmath>

#include "runtime/api/instance.h"
#include "runtime/api/provers.h"
#include "runtime/bounds/steady_bounds.h"
#include "runtime/envelope/envelope.h"
#include "runtime/kernel/operating_point.h"
#include "runtime/number/floating_point.h"
#include "runtime/program/model_recorder.h"
#include "runtime/support/text.h"

namespace settle::api {
namespace {

Range ends_of(Interval range) { return {range.low(), range.high()}; }

std::vector<Range> ends_of(std::span<const Interval> ranges) {
  std::vector<Range> ends(ranges.size());
  std::ranges::transform(ranges, ends.begin(), [](Interval each) { return ends_of(each); });
  return ends;
}

void check(const ProofOptions& options) {
  if (!(options.gap > 0 && options.time_limit > 0 && options.threads > 0)) {
    throw UsageError("the gap, the time limit and the number of threads must be above 0");
  }
}

RangeRow row_of(const Mode& mode, const Instance& instance) {
  const std::size_t count = instance.variables.size();
  RangeRow row{std::vector(count, ends_of(Interval::whole())), std::vector<Range>(count),
               std::vector<Range>(instance.parameter_count)};
  for (const auto& [input, value] : mode.discrete) row.parameters.at(input.index()) = {value, value};
  for (const SymbolRange& range : mode.ranges) {
    const auto index = static_cast<std::size_t>(range.symbol.index());
    if (index < instance.parameter_count) {
      row.parameters[index] = ends_of(range.outer);
    } else {
      row.outer.at(index - instance.parameter_count) = ends_of(range.outer);
      row.inner.at(index - instance.parameter_count) = ends_of(range.inner);
    }
  }
  return row;
}

Outcome verdict_on(const Envelope& envelope, const FlatModel& model) {
  Outcome outcome;
  for (std::size_t k = 0; k < envelope.verdicts.size(); ++k) {
    const Assertion& assertion = model.assertions[k];
    if (assertion.severity != Severity::error || envelope.verdicts[k] == AssertionVerdict::holds) continue;
    if (envelope.verdicts[k] == AssertionVerdict::violated) return {Status::assertion_violated, assertion.message};
    outcome = {Status::no_full_answer, "it is not known whether this assertion holds: " + assertion.message};
  }
  if (envelope.is_complete) return outcome;
  return {Status::no_full_answer,
          concat("the proof ends at time ", envelope.outer.reached, ": ", envelope.outer.obstacle)};
}

Outcome verdict_on(const SteadyBounds& bounds, const FlatModel& model) {
  Outcome outcome;
  for (std::size_t k = 0; k < bounds.verdicts.size(); ++k) {
    const Assertion& assertion = model.assertions[k];
    if (assertion.severity != Severity::error || bounds.verdicts[k].holds) continue;
    if (bounds.verdicts[k].witness) return {Status::assertion_violated, assertion.message};
    outcome = {Status::no_full_answer, "it is not known whether this assertion holds: " + assertion.message};
  }
  if (std::ranges::any_of(bounds.modes, [](const Mode& mode) { return mode.branch_stop.has_value(); })) {
    return {Status::no_full_answer, "the operating branch is not proved over the whole of the ranges"};
  }
  if (bounds.is_complete()) return outcome;
  return {Status::no_full_answer, "the proved ranges hold, but not all are within the gap of those reached"};
}

Outcome prove_bounds(Declare declare, std::span<const Given> given, const ProofOptions& options,
                     std::vector<RangeRow>& modes) {
  modes.clear();
  check(options);
  const StandardArithmetic arithmetic;
  Instance instance(declare);
  const Graph::Scope scope(instance.graph);
  const FlatModel& model = instance.simulator.equations();
  const SteadyBounds bounds = (options.branch ? bound_branch : bound_steady_states)(
      model, instance.settings_from(given),
      {.gap = options.gap, .time_limit = options.time_limit, .threads = static_cast<unsigned>(options.threads)},
      {.operating_point = [&](const Settings& settings) { return operating_point_of(instance.simulator, settings); }});
  modes.reserve(bounds.modes.size());
  for (const Mode& mode : bounds.modes) modes.push_back(row_of(mode, instance));
  return verdict_on(bounds, model);
}

Outcome prove_envelope(Declare declare, std::span<const Given> given, std::span<const double> times,
                       const ProofOptions& options, std::vector<RangeRow>& rows) {
  rows.clear();
  check(options);
  const bool rises = std::ranges::adjacent_find(times, [](double a, double b) { return !(a < b); }) == times.end();
  if (times.empty() || !rises || !std::isfinite(times.back() - times.front())) throw UsageError("the times must rise");
  const StandardArithmetic arithmetic;
  Instance instance(declare);
  const Graph::Scope scope(instance.graph);
  const Envelope envelope =
      find_envelope(instance.simulator.equations(), instance.settings_from(given), instance.variables,
                    {.times = times, .gap = options.gap, .time_limit = options.time_limit, .threads = options.threads});
  const std::size_t count = instance.variables.size();
  rows.reserve(envelope.outer.at_times.size());
  for (std::size_t k = 0; k < envelope.outer.at_times.size(); ++k) {
    const bool was_reached = k < envelope.inner.at_times.size();
    rows.push_back({ends_of(std::span(envelope.outer.at_times[k]).first(count)),
                    was_reached ? ends_of(envelope.inner.at_times[k]) : std::vector<Range>(count)});
  }
  return verdict_on(envelope, instance.simulator.equations());
}

}  // namespace

constinit const Provers provers{prove_bounds, prove_envelope};

}  // namespace settle::api
