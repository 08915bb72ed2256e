#pragma once
#include "runtime/envelope/loop_slopes.h"

namespace settle::verifying {

/// The Jacobian of an automaton's rates over boxes. The unknowns of loops follow the other columns.
class RateSlopes {
 public:
  /// `automaton` must outlive it.
  explicit RateSlopes(const inequalities::Automaton& automaton);

  /// A row for each state, and a column for each of `by`. The box must hold its branch of the loops. Nothing if they
  /// are not shown to be regular on it. Across a jump or a vertical tangent a slope has no bound.
  [[nodiscard]] std::optional<flowpipe::IntervalMatrix> over(const Box& box, std::span<const int> by);

 private:
  const Circuit& circuit_;
  Linearizer rates_;
  LoopSlopes loop_;
  std::vector<Interval> slots_;
};

}  // namespace settle::verifying
