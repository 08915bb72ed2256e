#pragma once
#include "runtime/simulate/simulation.h"

namespace settle {

/// One simulation with trial values of the sought parameters.
struct Shot {
  std::vector<double> parameters;
  std::vector<double> misses;  ///< each target's variable at the stop time, less its target; NaN if the run ended early
  std::vector<double> peaks;   ///< the largest size that each of those variables had

  [[nodiscard]] bool is_complete() const;
};

/// Runs the simulations of a search, limits their cost, and keeps what a report of failure needs.
class TrialRuns {
 public:
  /// All but `settings` and `options` must outlive it.
  TrialRuns(const Simulator& simulator, Settings settings, SimulationOptions options, std::span<const Expr> parameters,
            std::span<const Setting> targets);

  /// So many more runs are made from now on. After them, each shot is incomplete.
  void allow(std::size_t runs) { most_runs_ = runs_ + runs; }
  [[nodiscard]] Shot shoot(std::span<const double> values);
  /// Does a target's variable differ between the two by more than the error of integration explains?
  [[nodiscard]] bool differs(const Shot& a, const Shot& b, std::size_t target) const;

  [[nodiscard]] std::span<const Setting> targets() const { return targets_; }
  [[nodiscard]] double tolerance() const { return options_.tolerance; }
  void set_tolerance(double tolerance) { options_.tolerance = tolerance; }

  /// What a miss is measured against at the outset: the target, or for 0 its variable's peak in the first whole run.
  [[nodiscard]] double first_size(std::size_t target) const;
  /// The largest miss, relative to `first_size`.
  [[nodiscard]] double distance(const Shot& shot) const;
  /// By that distance. Nothing until a run has reached the stop time.
  [[nodiscard]] const std::optional<Shot>& closest() const { return closest_; }
  /// Its variable's value, if that was the same in all of several whole runs.
  [[nodiscard]] std::optional<double> unmoved_value(std::size_t target) const;
  /// How many runs ended early, and why the first of them did.
  [[nodiscard]] std::optional<Note> early_ends() const;

 private:
  std::optional<Diagnostic> simulate_into(Shot& shot);
  void limit_cost(long evaluations);
  void record(const Shot& shot);

  const Simulator& simulator_;
  Settings settings_;
  SimulationOptions options_;
  std::span<const Setting> targets_;
  std::optional<Shot> first_, closest_;
  std::vector<bool> has_moved_;
  std::optional<Diagnostic> first_cause_;
  long first_cost_ = 0;
  std::size_t runs_ = 0;
  std::size_t most_runs_ = 0;
  std::size_t early_runs_ = 0;
};

}  // namespace settle
