#pragma once
#include <memory>
#include <span>
#include <vector>

#include "runtime/linear/lu.h"
#include "runtime/number/vectors.h"
#include "runtime/steady/domain.h"

namespace settle {

/// As many residuals as unknowns, as the numerical methods see them. All but `evaluate` speaks of the point last
/// evaluated. Nothing allocates after its first use, a sparse LU aside.
class Problem {
 public:
  /// A residual counts as zero up to this multiple of its noise.
  static constexpr double noise_margin = 4;

  /// Vectors that Newton's method keeps here from one solve to the next.
  struct Scratch {
    std::vector<double> step, trial, next_step, noise;
  };

  Problem(const Problem&) = delete;
  Problem& operator=(const Problem&) = delete;
  virtual ~Problem() = default;

  [[nodiscard]] std::size_t size() const { return domains_.size(); }
  [[nodiscard]] std::span<const Domain> domains() const { return domains_; }
  /// Of the Jacobian, sorted by rows.
  [[nodiscard]] const Pattern& pattern() const { return pattern_; }

  /// False if a residual has no finite value.
  bool evaluate(std::span<const double> x);
  [[nodiscard]] std::span<const double> residuals() const { return residuals_; }
  /// How much of each residual may be due to rounding, that of the unknowns included.
  std::span<const double> noise();
  /// Is every residual zero, as far as doubles can tell?
  bool holds();
  /// A residual's size relative to that of its terms, from 0 to 1.
  double relative_residual(std::size_t row);

  /// Computes `slopes()`. A difference stands in for one that is not finite, such as that of sqrt at zero.
  bool linearize();
  [[nodiscard]] std::span<const double> slopes() const { return slopes_; }
  [[nodiscard]] bool slopes_are_exact() const { return slopes_are_exact_; }
  /// Linearizes and factors. False if the Jacobian is plainly singular.
  bool factor();
  /// The unknowns' `Domain::scale`, at the point last factored.
  [[nodiscard]] std::span<const double> scales() const { return scales_; }
  /// Did the last `factor` succeed?
  [[nodiscard]] bool has_factors() const { return has_factors_; }
  /// Makes what follows independent of what went before, to the last bit.
  void forget_pivots() {
    if (lu_) lu_->forget_pivots();
  }
  /// Applies the inverse of the Jacobian last factored.
  void solve(std::span<double> b) const { lu_->solve(b); }

  /// How often to repeat something that takes `iterations` Newton iterations: `most` times if the problem is small,
  /// down to `least` if it is large. This is what bounds the time of a failure.
  [[nodiscard]] int patience(int least, int most, double iterations = 1) const;

  Scratch& scratch();

 protected:
  /// `domains` must outlive it, and may change between solves.
  explicit Problem(std::span<const Domain> domains);
  /// For the constructor of the derived class. The cost is in operations.
  void set_structure(Pattern pattern, double evaluation_cost);

  virtual void compute_residuals(std::span<const double> x, std::span<double> residuals) = 0;
  virtual void compute_slopes(std::span<double> slopes) = 0;
  virtual void compute_noise(std::span<double> noise) = 0;

 private:
  bool difference_bad_slopes();

  std::span<const Domain> domains_;
  Pattern pattern_;
  double evaluation_cost_ = 0;
  std::vector<double> x_, residuals_, noise_, slopes_, scales_;
  bool has_noise_ = false;
  bool has_factors_ = false;
  bool slopes_are_exact_ = true;
  std::unique_ptr<Lu> lu_;
  std::unique_ptr<Scratch> scratch_;
};

/// Sets `step` to minus the residuals, but to zero where they are within `margin` times their `noise`. So equations
/// that already hold do not drown out those of a much smaller scale.
void negate_above_noise(std::span<const double> residuals, std::span<const double> noise, double margin,
                        std::span<double> step);

/// The largest of `values`, each relative to its scale. NaN if any is.
[[nodiscard]] double largest_scaled(std::span<const double> values, std::span<const double> scales);

}  // namespace settle
