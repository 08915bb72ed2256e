#pragma once
#include "runtime/bounds/ranges.h"
#include "runtime/model/settings.h"

namespace settle {

struct SymbolValue {
  Expr symbol;
  double value;
};

struct SymbolRange {
  Expr symbol;
  Interval outer;
  Interval inner;  ///< empty if no solution was found
  bool is_within_gap = false;
  /// The uncertain parameters and inputs at which the low and the high end of `inner` were reached.
  std::array<std::vector<SymbolValue>, 2> reached_at = {};
};

/// The steady states for one setting of the discrete inputs.
struct Mode {
  std::vector<SymbolValue> discrete;
  /// The variables, the Real inputs and the uncertain parameters, in the order of declaration.
  std::vector<SymbolRange> ranges;
};

struct SteadyBounds {
  RangeOutcome outcome = RangeOutcome::stuck;
  std::vector<Mode> modes;  ///< none if it is proved that there is no steady state
  long boxes = 0;
  std::vector<Diagnostic> warnings;
};

/// The range of each variable over all steady states within the variables' min and max, on every branch, for all values
/// of what is uncertain.
///
/// Throws InputError if the model is wrong, or has something that is not supported: see also `formulate`.
[[nodiscard]] SteadyBounds bound_steady_states(const FlatModel& model, const Settings& settings,
                                               const RangeOptions& options);

}  // namespace settle
