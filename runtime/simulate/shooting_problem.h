#pragma once
#include "runtime/simulate/trial_runs.h"
#include "runtime/steady/problem.h"

namespace settle {

/// The misses of the targets as residuals in the sought parameters, for the methods of runtime/steady.
/// The slopes are differences of whole runs, so they take in the shifts of events.
class ShootingProblem final : public Problem {
 public:
  /// Both must outlive it. A miss is allowed up to the present tolerance of the `runs`.
  ShootingProblem(TrialRuns& runs, std::span<const Domain> domains);

  /// Runs the model at `x`, and judges the misses.
  bool meets_targets(std::span<const double> x);
  /// Moves each parameter that a limiter or an event hides to the nearest place where it has an effect, if there is
  /// one. False if none has moved.
  bool leave_plateaus(std::span<double> x);
  /// The size of a parameter for which the last difference's step was the usual share. 0 if it never moved a target.
  [[nodiscard]] double sensed_scale(std::size_t parameter) const { return sensed_scales_[parameter]; }

 private:
  void compute_residuals(std::span<const double> x, std::span<double> residuals) override;
  void compute_slopes(std::span<double> slopes) override;
  void compute_noise(std::span<double> noise) override;

  [[nodiscard]] double allowed_miss(std::size_t target) const;
  [[nodiscard]] bool misses_are_allowed() const;
  [[nodiscard]] double usual_step(std::size_t parameter) const;
  Shot neighbour(std::size_t parameter);
  Shot step_aside(std::size_t parameter, double step, bool looks_both_ways);
  [[nodiscard]] bool shows_change(const Shot& other) const;
  [[nodiscard]] bool is_far(const Shot& other) const;

  TrialRuns& runs_;
  double tolerance_;
  Shot shot_;  ///< at the point last evaluated
  double shot_tolerance_ = 0;
  /// How much each miss changes if the parameters change by their own sizes, by the last slopes.
  std::vector<double> leverages_;
  std::vector<double> sensed_scales_;
};

}  // namespace settle
