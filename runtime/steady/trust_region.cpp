#include "runtime/steady/trust_region.h"

#include "runtime/linear/least_squares.h"
#include "runtime/steady/valid_start.h"

namespace settle {
namespace {

constexpr double most_damping = 1e6;
constexpr int most_slow_steps = 12;

class TrustRegion {
 public:
  TrustRegion(Problem& problem, std::span<double> x, const TrustRegionOptions& options)
      : problem_(problem),
        x_(x),
        options_(options),
        least_squares_(problem.pattern()),
        damping_(options.first_damping),
        // The augmented matrix has twice the size, and costs several times as much.
        trials_left_(problem.patience(12, 400, 4)),
        matrix_(problem.slopes().size()) {
    for (auto* vector : {&units_, &weights_, &noise_, &target_, &step_, &trial_, &rest_}) vector->resize(x.size());
  }

  bool run() {
    int slow_steps = 0;
    while (!problem_.holds()) {
      if (options_.is_far_enough && options_.is_far_enough(x_)) return false;
      if (slow_steps > most_slow_steps || !make_model()) return false;
      const double gain = advance();
      if (gain == 0) return false;
      slow_steps = gain < 1e-3 ? slow_steps + 1 : 0;
    }
    return true;
  }

 private:
  bool make_model() {
    std::ranges::copy(problem_.noise(), noise_.begin());
    if (!problem_.linearize()) return false;
    for (std::size_t k = 0; k < x_.size(); ++k) {
      units_[k] = options_.units.empty() ? problem_.domains()[k].scale(x_[k]) : options_.units[k];
    }
    scale_slopes(problem_, units_, weights_, matrix_);
    weigh_residuals(target_);
    hold_unknowns_at_bounds();
    return true;
  }

  void weigh_residuals(std::span<double> weighted) {
    negate_above_noise(problem_.residuals(), noise_, Problem::noise_margin / 2, weighted);
    for (std::size_t row = 0; row < weighted.size(); ++row) weighted[row] *= weights_[row];
  }

  /// Takes out the columns of unknowns that the descent would push through the bound that they are on.
  void hold_unknowns_at_bounds() {
    const std::vector<Pattern::Entry>& entries = problem_.pattern().entries;
    std::vector<double>& descent = step_;
    std::ranges::fill(descent, 0.0);
    for (std::size_t k = 0; k < entries.size(); ++k) descent[entries[k].column] += matrix_[k] * target_[entries[k].row];
    for (std::size_t k = 0; k < entries.size(); ++k) {
      const int column = entries[k].column;
      const Domain& domain = problem_.domains()[column];
      if (x_[column] == (descent[column] < 0 ? domain.low : domain.high)) matrix_[k] = 0;
    }
  }

  /// Raises the damping until a step does about what the model says. Returns the share of the squares it removed.
  double advance() {
    const double before = sum_of_squares(target_);
    while (trials_left_-- > 0 && damping_ < most_damping && least_squares_.factor(matrix_, damping_)) {
      const double expected = before - propose();
      if (expected > 0 && problem_.evaluate(trial_)) {
        weigh_residuals(rest_);
        const double achieved = before - sum_of_squares(rest_);
        if (achieved > 0.1 * expected) {
          if (achieved > 0.6 * expected) damping_ = std::max(damping_ / 4, LeastSquares::least_damping);
          std::ranges::copy(trial_, x_.begin());
          return achieved / before;
        }
      }
      damping_ *= damping_ < 1e-3 ? 8 : 2.5;
    }
    return 0;
  }

  /// Sets `trial_`, and returns the squares that the linear model leaves there.
  double propose() {
    step_ = target_;
    least_squares_.solve(step_);
    for (std::size_t k = 0; k < x_.size(); ++k) {
      const double unbounded = x_[k] + step_[k] * units_[k];
      trial_[k] = problem_.domains()[k].clamp(unbounded);
      if (trial_[k] != unbounded) step_[k] = (trial_[k] - x_[k]) / units_[k];
    }
    rest_ = target_;
    const std::vector<Pattern::Entry>& entries = problem_.pattern().entries;
    for (std::size_t k = 0; k < entries.size(); ++k) rest_[entries[k].row] -= matrix_[k] * step_[entries[k].column];
    return sum_of_squares(rest_);
  }

  Problem& problem_;
  std::span<double> x_;
  const TrustRegionOptions& options_;
  LeastSquares least_squares_;
  double damping_;
  int trials_left_;
  std::vector<double> matrix_, units_, weights_, noise_, target_, step_, trial_, rest_;
};

}  // namespace

bool trust_region(Problem& problem, std::span<double> x, const TrustRegionOptions& options) {
  return find_valid_start(problem, x) && TrustRegion(problem, x, options).run();
}

void scale_slopes(const Problem& problem, std::span<const double> units, std::span<double> weights,
                  std::span<double> scaled) {
  const std::vector<Pattern::Entry>& entries = problem.pattern().entries;
  std::ranges::fill(weights, 0.0);
  for (std::size_t k = 0; k < entries.size(); ++k) {
    scaled[k] = problem.slopes()[k] * units[entries[k].column];
    weights[entries[k].row] = std::max(weights[entries[k].row], std::abs(scaled[k]));
  }
  for (double& weight : weights) weight = std::isnormal(weight) ? 1 / weight : 1;
  for (std::size_t k = 0; k < entries.size(); ++k) scaled[k] *= weights[entries[k].row];
}

}  // namespace settle
