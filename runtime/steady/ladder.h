#pragma once
#include <memory>
#include <vector>

#include "runtime/expression/point.h"
#include "runtime/model/equation_system.h"
#include "runtime/model/torn_loop.h"

namespace settle {

/// `--solver`. Only `automatic` goes on to other formulations when one fails.
enum class Strategy {
  automatic,
  hierarchical,  ///< each loop searches for its own tear variables, and solves its children for every trial
  blocks,        ///< each block on all of its unknowns
  flat,          ///< all unknowns at once
};

struct SolveSummary {
  bool converged = false;
  double residual = 0;   ///< the largest of an equation, relative to the size of its terms; always finite
  long evaluations = 0;  ///< of a system's residuals
};

/// The careful solver of an equation system, one case at a time. Each thread needs its own, and a `Graph::Scope`:
/// it prepares a method only when a case first needs it.
class Ladder {
 public:
  struct Options {
    Strategy strategy = Strategy::automatic;
    /// The outermost loops of the compiler's plan for the same system, if there is one.
    std::span<const TornLoop> loops = {};
    /// `system` is `model` at rest, so following the model's dynamics leads towards a solution.
    bool is_steady_state = false;
    /// Where the model has a `homotopy`, the root that it leads to goes before the one nearest the start.
    bool homotopy_first = false;
  };

  /// `model` and the loops must outlive it. Throws InputError if the system is structurally singular.
  Ladder(const FlatModel& model, const EquationSystem& system, Options options);
  Ladder(Ladder&&) noexcept;
  Ladder& operator=(Ladder&&) noexcept;
  ~Ladder();

  /// From the start values. `point` holds what is known, and receives every unknown; after a failure, the best found.
  /// Converged means: an isolated root of the equations as written, within min and max, each value right to about
  /// 1e-6 of its own size or as well as doubles can tell it from zero.
  SolveSummary solve(Point& point);

  /// The same, but first from the values that `point` already has for the unknowns.
  SolveSummary solve_from_guess(Point& point);

  /// Why the last solve failed: the loop, its worst equations, and the unknowns stuck at a bound or left open.
  [[nodiscard]] Diagnostic explain_failure() const;

 private:
  class Rungs;
  std::unique_ptr<Rungs> rungs_;
};

}  // namespace settle
