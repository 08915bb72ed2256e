#pragma once
#include "runtime/bounds/formulation.h"
#include "runtime/bounds/obstacle.h"
#include "runtime/bounds/ranges.h"
#include "runtime/dynamics/steady_system.h"

namespace settle {

struct SymbolValue {
  Expr symbol;
  double value;
};

struct SymbolRange {
  Expr symbol;  ///< or its der
  Interval outer;
  Interval inner;  ///< empty if no solution was found
  bool is_within_gap = false;
  /// The uncertain parameters and inputs at which the low and the high end of `inner` were reached.
  std::array<std::vector<SymbolValue>, 2> reached_at = {};
  /// And where in each band: from 0 on its low edge to 1 on its high one.
  std::array<std::vector<double>, 2> band_positions = {};
};

/// Values for all that is uncertain.
struct Causes {
  std::vector<SymbolValue> values = {};
  std::vector<double> band_positions = {};
};

struct AssertionResult {
  bool holds = false;
  std::optional<Causes> witness = {};  ///< with which a steady state breaks it; the discrete inputs are among them
  std::vector<Place> bands = {};       ///< of the witness
};

/// Where and why the proof of a branch stops.
struct BranchStop {
  BranchObstacle obstacle = BranchObstacle::none;
  double share = 0;  ///< of the uncertain numbers' values, by volume, for which the branch is proved
  Causes near = {};
  std::string culprit = {};                     ///< the variable that may pass its limit, or the input that has none
  std::vector<SymbolRange> ranges_so_far = {};  ///< over that share, unless it is none or all
};

/// The steady states for one setting of the discrete inputs.
struct Mode {
  /// If the search had to stop, an input may be undecided. It is then among `ranges`, and not here.
  std::vector<SymbolValue> discrete;
  /// The variables, the Real inputs and the uncertain parameters, in the order of declaration.
  std::vector<SymbolRange> ranges = {};
  RangeOutcome outcome = RangeOutcome::limit_reached;
  std::vector<Place> bands = {};
  std::vector<AssertionResult> verdicts = {};  ///< on the assertions of the model at rest, once it has been searched
  /// Unless its share is 1, the unknowns' outer ranges have no bounds.
  std::optional<BranchStop> branch_stop = {};
  /// For the guard of a branch: the operating point, and then solutions that the proof has found.
  std::vector<std::vector<SymbolValue>> samples = {};
};

struct SteadyBounds {
  RangeOutcome outcome = RangeOutcome::stuck;
  std::vector<Mode> modes;  ///< none if it is proved that there is no steady state
  long boxes = 0;
  std::vector<Diagnostic> warnings;
  std::vector<AssertionResult> verdicts = {};  ///< on each of the model's assertions, over all modes

  [[nodiscard]] bool is_complete() const {
    return outcome == RangeOutcome::within_gap || outcome == RangeOutcome::no_solution;
  }
};

struct BoundsQuestion {
  std::vector<GivenLimit> given = {};
  Derivatives derivatives = Derivatives::zero;
  /// For a branch: each variable's value in the answer of `steady`. If it gives none, the ladder is asked.
  std::function<std::vector<double>(const Settings&)> operating_point = {};
};

/// The range of each variable over all steady states within the variables' min and max, on every branch, for all values
/// of what is uncertain, in each mode that is not proved impossible. The modes share the time limit.
///
/// Throws InputError if the model is wrong, or has something that is not supported: see also `formulate`.
[[nodiscard]] SteadyBounds bound_steady_states(const FlatModel& model, const Settings& settings,
                                               const RangeOptions& options, const BoundsQuestion& question = {});

/// The same over one branch in each mode: the steady states that continue its operating point over all values of what
/// is uncertain. It needs no min or max, and claims nothing of other solutions.
///
/// Also throws UsageError if the question has conditions or free derivatives.
[[nodiscard]] SteadyBounds bound_branch(const FlatModel& model, const Settings& settings, const RangeOptions& options,
                                        const BoundsQuestion& question = {});

struct BoundsAndBranch {
  SteadyBounds bounds;
  std::optional<SteadyBounds> branch = {};
};

/// `bound_steady_states`, and within the same time limit `bound_branch` if that leaves a gap open and the model has
/// one.
[[nodiscard]] BoundsAndBranch bound_steady_states_and_branch(const FlatModel& model, const Settings& settings,
                                                             const RangeOptions& options,
                                                             const BoundsQuestion& question = {});

}  // namespace settle
