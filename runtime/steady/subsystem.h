#pragma once
#include "runtime/expression/formulas.h"
#include "runtime/steady/problem.h"

namespace settle {

/// Residual expressions and their exact Jacobian, on one tape.
class Subsystem final : public Problem {
 public:
  /// `domains` and `evaluations`, which counts them, must outlive it.
  Subsystem(std::span<const Expr> unknowns, std::span<const Expr> residuals, std::span<const Domain> domains,
            long& evaluations);

  /// Takes the atoms that are not unknowns from `point`.
  void load(const Point& point) { tape_.load(point, slots_); }
  [[nodiscard]] std::span<const Expr> unknowns() const { return unknowns_; }
  [[nodiscard]] std::span<const Expr> givens() const { return tape_.givens(); }
  /// Linear plus a constant, whatever the givens are.
  [[nodiscard]] bool is_affine() const { return is_affine_; }

  /// Like `noise`, which takes givens and literals as exact. Here they are rounded, or as uncertain as `errors` says.
  void noise_with_givens(const Point& errors, std::span<double> noise);
  /// The rounding error in a slope of an affine system, as of the last noise computed.
  [[nodiscard]] double slope_noise(std::size_t entry) const { return errors_[tape_.outputs()[size() + entry]]; }
  /// The residuals last evaluated, with about twice the digits in their sums and products.
  void precise_residuals(std::span<double> precise) const;
  /// Might rounding have decided which branch the equations take? As of the last noise computed.
  [[nodiscard]] bool is_at_a_switch() const;
  /// Have the unknowns made a divisor or the argument of a logarithm zero, in a branch that is taken? A residual may be
  /// finite all the same, as that of 1/(1/x) is.
  [[nodiscard]] bool is_on_a_pole() const;

 private:
  void compute_residuals(std::span<const double> x, std::span<double> residuals) override;
  void compute_slopes(std::span<double> slopes) override;
  void compute_noise(std::span<double> noise) override;
  void propagate_errors(std::span<double> noise);
  [[nodiscard]] std::span<const Tape::Instruction> varying_instructions() const;

  std::vector<Expr> unknowns_;
  Tape tape_;
  std::size_t residuals_end_ = 0;  ///< the instructions from here on serve only the slopes
  bool is_affine_ = false;
  std::vector<double> slots_;
  std::vector<double> errors_;
  long& evaluations_;
};

}  // namespace settle
