#pragma once
#include <optional>
#include <span>
#include <vector>

#include "runtime/program/residuals.h"
#include "runtime/steady/problem.h"

namespace settle {

/// A program's residuals as a problem, with what the test of a root needs to know about them.
class Subsystem final : public Problem {
 public:
  /// `domains` and `evaluations`, which counts them, must outlive it. The other arguments are those of `Residuals`.
  template <class... Arguments>
  Subsystem(std::span<const Domain> domains, long& evaluations, Arguments&&... arguments)
      : Problem(domains), residuals_(std::forward<Arguments>(arguments)...), evaluations_(evaluations) {
    set_structure(residuals_.pattern(), residuals_.cost());
  }

  [[nodiscard]] std::span<const Slot> unknowns() const { return residuals_.unknowns(); }
  [[nodiscard]] std::span<const Slot> inputs() const { return residuals_.inputs(); }
  /// Linear plus a constant, whatever the other inputs are.
  [[nodiscard]] bool is_affine();

  /// Like `noise`, which takes the other inputs as exact. Here they are rounded, or as uncertain as `errors` says.
  void noise_with_givens(std::span<const double> errors, std::span<double> noise);
  /// The residuals last evaluated, with about twice the digits in their sums and products.
  void precise_residuals(std::span<double> precise);
  /// Might rounding have decided which branch the equations take?
  [[nodiscard]] bool is_at_a_switch();
  /// Have the unknowns made a divisor or the argument of a logarithm zero, in a branch that is taken? A residual may be
  /// finite all the same, as that of 1/(1/x) is.
  [[nodiscard]] bool is_on_a_pole();
  [[nodiscard]] bool meets_endless_loop(std::size_t row);

 private:
  void compute_residuals(std::span<const double> x, std::span<double> residuals) override;
  void compute_slopes(std::span<double> slopes) override { residuals_.slopes(slopes); }
  void compute_noise(std::span<double> noise) override;
  const std::vector<Rounded>& rounded();

  Residuals residuals_;
  long& evaluations_;
  std::vector<Rounded> rounded_;
  bool is_rounded_current_ = false;
  std::optional<bool> is_affine_;
};

}  // namespace settle
