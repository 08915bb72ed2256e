#pragma once
#include <memory>
#include <optional>

#include "runtime/program/frame.h"
#include "runtime/program/steady_program.h"

namespace settle {

/// `--solver`. Only `automatic` goes on to other formulations when one fails.
enum class Strategy {
  automatic,
  hierarchical,  ///< each loop searches for its own tear variables, and solves its children for every trial
  blocks,        ///< each block on all of its unknowns
  flat,          ///< all unknowns at once
};

/// `brief` is for a case that probably has no solution. A block that searches for more than
/// `most_unknowns_for_restarts` then leaves out the rungs that only try the same in other ways.
enum class Effort { full, brief };
inline constexpr std::size_t most_unknowns_for_restarts = 12;

struct SolveSummary {
  bool converged = false;
  double residual = 0;   ///< the largest of an equation, relative to the size of its terms; always finite
  long evaluations = 0;  ///< of a system's residuals
};

/// The careful solver of a system, one case at a time, on one frame. It prepares a method when a case first needs it.
class Ladder {
 public:
  struct Options {
    Strategy strategy = Strategy::automatic;
    /// If the system is a model at rest, following its dynamics leads towards a solution.
    const EulerStep* dynamics = nullptr;
    /// Where the model has a `homotopy`, the root that it leads to goes before the one nearest the start.
    bool homotopy_first = false;
    /// Without them, a continuous unknown may leave its `min` and `max`.
    bool has_limits = true;
  };

  /// All that it refers to must outlive it.
  Ladder(const FlatModel& model, const System& system, Frame& frame, Options options);
  /// For a model at rest.
  Ladder(const FlatModel& model, const SteadyProgram& steady, Frame& frame, Strategy strategy);
  Ladder(Ladder&&) noexcept;
  Ladder& operator=(Ladder&&) noexcept;
  ~Ladder();

  /// From the start values. The frame holds what is known, and receives every unknown; after a failure, the best found.
  /// Converged means: an isolated root of the equations as written, within min and max, each value right to about
  /// 1e-6 of its own size or as well as doubles can tell it from zero.
  SolveSummary solve(Effort effort = Effort::full);

  /// The same, but first from the values that the frame already has for the unknowns.
  SolveSummary solve_from_guess();

  /// Why the last solve failed: the loop, its worst equations, and the unknowns stuck at a bound or left open.
  [[nodiscard]] Diagnostic explain_failure() const;

  /// A solve judges each block with the earlier ones taken as exact. This follows rounding errors through all of them,
  /// after one that converged, and names the unknowns that are left with too few digits, if any.
  [[nodiscard]] std::optional<Diagnostic> find_lost_digits();

 private:
  class Rungs;
  std::unique_ptr<Rungs> rungs_;
};

}  // namespace settle
