#include "runtime/simulate/trial_runs.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "runtime/number/vectors.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// A wild trial value can make a run endless. So a run may take this many times the evaluations of the first, or else
/// about a second's worth for a small model.
constexpr long most_cost_in_first_runs = 100;
constexpr long least_cost_in_first_runs = 10;
constexpr long most_evaluations_at_least = 2'000'000;
/// The tolerance bounds the error of a step. That of a whole run is some times larger.
constexpr double run_error_in_tolerances = 10;

}  // namespace

bool Shot::is_complete() const { return all_finite(misses); }

TrialRuns::TrialRuns(const Simulator& simulator, Settings settings, SimulationOptions options,
                     std::span<const Expr> parameters, std::span<const Setting> targets)
    : simulator_(simulator),
      settings_(std::move(settings)),
      options_(std::move(options)),
      targets_(targets),
      has_moved_(targets.size()) {
  for (const Expr parameter : parameters) settings_.push_back({parameter});
}

Shot TrialRuns::shoot(std::span<const double> values) {
  const std::vector<double> unknown(targets_.size(), std::numeric_limits<double>::quiet_NaN());
  Shot shot{{values.begin(), values.end()}, unknown, std::vector<double>(targets_.size())};
  if (runs_ >= most_runs_ || !all_finite(values)) return shot;
  ++runs_;
  if (std::optional<Diagnostic> cause = simulate_into(shot)) {
    shot.misses = unknown;
    if (early_runs_++ == 0) first_cause_ = std::move(cause);
  }
  if (shot.is_complete()) record(shot);
  return shot;
}

/// Returns why the run ended early, if it did.
std::optional<Diagnostic> TrialRuns::simulate_into(Shot& shot) {
  const std::span<Setting> sought = std::span(settings_).last(shot.parameters.size());
  for (std::size_t k = 0; k < sought.size(); ++k) sought[k].low = sought[k].high = shot.parameters[k];
  SimulationOptions options = options_;
  options.glimpse = [&](const Frame& at) {
    for (std::size_t k = 0; k < targets_.size(); ++k) {
      shot.peaks[k] = std::max(shot.peaks[k], std::abs(at[targets_[k].symbol]));
    }
  };
  try {
    const SimulationSummary summary = simulate(simulator_, settings_, options, [&](double, const Frame& at) {
      options.glimpse(at);
      for (std::size_t k = 0; k < targets_.size(); ++k) shot.misses[k] = at[targets_[k].symbol] - targets_[k].nominal();
    });
    limit_cost(summary.evaluations);
    if (summary.evaluations > options.most_evaluations)
      return Diagnostic{simulator_.model.place, concat("it was given up after ", summary.evaluations, " evaluations")};
    if (summary.end == SimulationSummary::End::reached_stop) return std::nullopt;
    return summary.cause.value_or(Diagnostic{{}, concat("it ended at time ", summary.time)});
  } catch (const InputError& error) {
    // These values put another parameter out of its range. An error of the model shows in the final run.
    return error.diagnostics().front();
  } catch (const UsageError& error) {
    // The same, for a parameter that was set or is sought.
    return Diagnostic{{}, error.what()};
  }
}

/// Each run that is given up halves the allowance, as a search tends to try many more beside it.
void TrialRuns::limit_cost(long evaluations) {
  long& allowance = options_.most_evaluations;
  if (first_cost_ == 0) {
    first_cost_ = evaluations + 1;
    allowance = std::min(allowance, std::max(most_evaluations_at_least, most_cost_in_first_runs * first_cost_));
  } else if (evaluations > allowance) {
    allowance = std::max(allowance / 2, std::min(allowance, least_cost_in_first_runs * first_cost_));
  }
}

void TrialRuns::record(const Shot& shot) {
  if (!first_) first_ = shot;
  for (std::size_t k = 0; k < targets_.size(); ++k) {
    if (differs(*first_, shot, k)) has_moved_[k] = true;
  }
  if (!closest_ || distance(shot) < distance(*closest_)) closest_ = shot;
}

bool TrialRuns::differs(const Shot& a, const Shot& b, std::size_t target) const {
  const double error = run_error_in_tolerances * tolerance() * std::max(a.peaks[target], b.peaks[target]);
  return std::abs(a.misses[target] - b.misses[target]) > error;
}

double TrialRuns::first_size(std::size_t target) const {
  if (targets_[target].nominal() != 0) return std::abs(targets_[target].nominal());
  return first_ && first_->peaks[target] > 0 ? first_->peaks[target] : 1;
}

double TrialRuns::distance(const Shot& shot) const {
  double largest = 0;
  for (std::size_t k = 0; k < targets_.size(); ++k) {
    largest = std::max(largest, std::abs(shot.misses[k]) / first_size(k));
  }
  return largest;
}

std::optional<double> TrialRuns::unmoved_value(std::size_t target) const {
  if (!first_ || runs_ - early_runs_ < 2 || has_moved_[target]) return std::nullopt;
  return first_->misses[target] + targets_[target].nominal();
}

std::optional<Note> TrialRuns::early_ends() const {
  if (!first_cause_) return std::nullopt;
  return Note{first_cause_->place, concat(early_runs_, " of ", runs_, " trial runs ended early and do not count. ",
                                          "The first of them: ", first_cause_->message)};
}

}  // namespace settle
