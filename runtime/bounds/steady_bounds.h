#pragma once
#include "runtime/bounds/formulation.h"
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

/// The steady states for one setting of the discrete inputs.
struct Mode {
  /// If the search had to stop, an input may be undecided. It is then among `ranges`, and not here.
  std::vector<SymbolValue> discrete;
  /// The variables, the Real inputs and the uncertain parameters, in the order of declaration.
  std::vector<SymbolRange> ranges = {};
  RangeOutcome outcome = RangeOutcome::limit_reached;
  std::vector<Place> bands = {};
};

struct SteadyBounds {
  RangeOutcome outcome = RangeOutcome::stuck;
  std::vector<Mode> modes;  ///< none if it is proved that there is no steady state
  long boxes = 0;
  std::vector<Diagnostic> warnings;
};

struct BoundsQuestion {
  std::vector<GivenLimit> given = {};
  Derivatives derivatives = Derivatives::zero;
};

/// The range of each variable over all steady states within the variables' min and max, on every branch, for all values
/// of what is uncertain, in each mode that is not proved impossible. The modes share the time limit.
///
/// Throws InputError if the model is wrong, or has something that is not supported: see also `formulate`.
[[nodiscard]] SteadyBounds bound_steady_states(const FlatModel& model, const Settings& settings,
                                               const RangeOptions& options, const BoundsQuestion& question = {});

}  // namespace settle
