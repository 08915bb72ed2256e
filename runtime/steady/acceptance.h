#pragma once
#include "runtime/steady/subsystem.h"

namespace settle {

struct Verdict {
  /// From the furthest from an answer to the nearest.
  enum class Kind {
    undefined,    ///< an equation has no value
    unsatisfied,  ///< a residual is more than rounding, within the bounds
    open,         ///< the equations hold, but for other values of `culprits` as well
    imprecise,    ///< there is a root, but rounding leaves `culprits` with too few digits
    root,
  };

  Kind kind = Kind::undefined;
  double residual = 1;  ///< the largest `Problem::relative_residual`
  std::vector<int> culprits = {};
};

/// The places of the values that are too uncertain to be called converged.
[[nodiscard]] std::vector<int> imprecise_values(std::span<const Domain> domains, std::span<const double> x,
                                                std::span<const double> uncertainties);

/// The one place that says "converged". It holds only work space, so one serves systems of all sizes.
class Judge {
 public:
  /// `x` is a root if all of this is so:
  /// - it is within the bounds, or was outside by no more than rounding here and the givens' `errors`, by slot,
  /// explain;
  /// - no residual exceeds its rounding error, which a jump and a pole do not add to;
  /// - that error, passed through the Jacobian, moves no value by more than 1e-5 of itself (the bound is pessimistic),
  ///   apart from values so near zero that cancellation limits their digits;
  /// - the root is isolated: the Jacobian is regular and holds over that distance, or else `test_isolation` says so.
  ///
  /// A root is also polished, and values that cannot be told from zero become zero. Otherwise `x` stays as it was.
  [[nodiscard]] Verdict judge(Subsystem& system, std::span<double> x, std::span<const double> errors);

  /// How far rounding may have moved each value of the last root.
  [[nodiscard]] std::span<const double> uncertainties() const { return uncertainties_; }

 private:
  Verdict examine(Subsystem& system, std::span<double> x);
  Verdict examine_beyond_bounds(Subsystem& system, std::span<double> x, std::span<const double> errors);
  Verdict examine_with_zeros(Subsystem& system, std::span<double> x, bool holds);
  void estimate_uncertainties(const Subsystem& system);
  bool is_nearly_singular(const Subsystem& system);
  bool is_linear_across_uncertainty(Subsystem& system, std::span<const double> x);
  void polish(Subsystem& system, std::span<double> x, Verdict& verdict);
  void refine_small_values(Subsystem& system, std::span<double> x);

  std::vector<double> noise_, correction_, response_, uncertainties_, probe_, sizes_, candidate_;
};

}  // namespace settle
