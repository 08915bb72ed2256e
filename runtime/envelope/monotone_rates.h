#pragma once
#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "runtime/envelope/tight_formula.h"

namespace settle::inequalities {

/// Bounds an automaton's rates and loops over wide boxes, at the corners to which the signs of their slopes point.
/// Plain intervals would make a balance between two flows, or the flows of one pump, seem far more uncertain.
class MonotoneRates {
 public:
  /// `automaton` must outlive it. `each_rate` is from `TightFormula::circuit_of`.
  MonotoneRates(const Automaton& automaton, std::span<const Circuit> each_rate);

  /// As `LoopEncloser::follow`. False, with no change, where the loops are not regular all over.
  bool follow(Box& box);
  /// After a `follow` that succeeded: narrows the unknowns that a state's rate reads, in a part of its box.
  bool contract_for(int state, Box& box);
  /// `rate` holds the state's rate in the box. Its low end is raised for side 0, and its high end lowered for side 1.
  [[nodiscard]] Interval narrowed(Interval rate, int state, int side, const Box& box);

  [[nodiscard]] double take_work();

 private:
  [[nodiscard]] bool trap(Box& box);

  const Loop& loop_;
  LoopSlopes slopes_;
  std::vector<int> causes_;  ///< the other columns that the loops read
  /// For each state.
  std::vector<std::vector<int>> unknowns_read_;
  std::deque<TightFormula> along_loops_;  ///< with the unknowns following the other columns
  std::deque<TightFormula> apart_;        ///< with them independent
  Box trap_;
  bool is_trapped_ = false;
};

}  // namespace settle::inequalities
