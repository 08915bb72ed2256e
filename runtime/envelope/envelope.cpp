#include "runtime/envelope/envelope.h"

#include <algorithm>
#include <cmath>

#include "runtime/envelope/guard.h"
#include "runtime/envelope/refinement.h"
#include "runtime/support/time_limit.h"

namespace settle {
namespace {

void judge_claims(const FlatModel& flat, std::span<const double> times, Envelope& envelope) {
  const UncertainModel& model = envelope.model;
  std::vector<bool> is_shown(envelope.inner.counterexamples.size());
  for (std::size_t k = 0; k < model.claims.size(); ++k) {
    const bool holds = always_holds(envelope.outer, model.values.size() + k);
    if (model.claims[k].assertion >= 0) {
      is_shown[model.claims[k].assertion] = holds && model.claims[k].can_be_shown;
    } else if (!holds) {
      envelope.straying_variables.push_back(model.claims[k].variable);
    }
  }
  guard_envelope(flat, envelope, times, is_shown);
  for (std::size_t k = 0; k < is_shown.size(); ++k) {
    const bool holds = is_shown[k] && envelope.is_complete && envelope.straying_variables.empty();
    envelope.verdicts.push_back(envelope.inner.counterexamples[k] ? AssertionVerdict::violated
                                : holds                           ? AssertionVerdict::holds
                                                                  : AssertionVerdict::unknown);
  }
}

}  // namespace

Envelope find_envelope(const FlatModel& model, const Settings& settings, std::span<const Expr> variables,
                       const EnvelopeOptions& options) {
  if (!model.terminations.empty()) {
    throw InputError(model.origins[model.terminations[0].origin].place,
                     "envelopes of a model with terminate are not supported",
                     "remove it, and give the end with --stop");
  }
  const TimeLimit time_limit(options.time_limit);
  Envelope envelope{.model = make_uncertain_model(model, settings, variables, options.times.front())};
  refine_envelope(model, options, envelope);
  judge_claims(model, options.times, envelope);
  for (std::size_t k = 0; k < variables.size() && envelope.is_complete; ++k) {
    if (std::ranges::count(envelope.model.changed_by_terminal, variables[k]) == 0) continue;
    envelope.outer.at_times.back()[k] = Interval::whole();
    envelope.gap = Interval::infinity;
  }

  // The ranges between few times are wide, and a verdict should not depend on how many are printed.
  constexpr std::size_t enough_times = 101;
  const bool is_open = std::ranges::count(envelope.verdicts, AssertionVerdict::unknown) > 0;
  if (!is_open || !envelope.is_complete || options.times.size() < 2 || options.times.size() >= enough_times ||
      time_limit.is_up())
    return envelope;
  std::vector<double> times(enough_times);
  for (std::size_t k = 0; k < enough_times; ++k)
    times[k] = std::lerp(options.times.front(), options.times.back(), k / (enough_times - 1.0));
  EnvelopeOptions finer = options;
  finer.times = times;
  finer.time_limit = time_limit.seconds_left();
  const Envelope second = find_envelope(model, settings, {}, finer);
  if (second.is_complete && second.straying_variables.empty()) envelope.straying_variables.clear();
  for (std::size_t k = 0; k < envelope.verdicts.size(); ++k) {
    if (envelope.verdicts[k] != AssertionVerdict::unknown) continue;
    envelope.verdicts[k] = second.verdicts[k];
    envelope.inner.counterexamples[k] = second.inner.counterexamples[k];
  }
  return envelope;
}

}  // namespace settle
