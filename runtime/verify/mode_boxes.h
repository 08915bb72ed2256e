#pragma once
#include "runtime/verify/all_time_bounds.h"
#include "runtime/verify/box_flow.h"
#include "runtime/verify/grid.h"

namespace settle::verifying {

/// Seeks boxes in which each mode is entered, such that whatever flows from one of them either stays in an invariant
/// box or leaves for another of them. It builds expressions, so it needs a `Graph::Scope`.
class ModeBoxes {
 public:
  /// `allowance` must outlive it.
  ModeBoxes(UncertainModel model, double start_time, Allowance& allowance);

  struct Result {
    AllTimeBounds bounds;
    Box during_events;  ///< the ranges of the model's `event_conditions`; empty if there is no event
    Box columns;        ///< of the automaton, over all modes
  };

  /// With a `fineness` of 0, each mode has one invariant box. From 1 on the transients are followed, and each level
  /// halves the steps and the cells that the entries are cut into. Both are measured by `extent`, which is the
  /// `columns` of an earlier result. `inputs` replaces their ranges unless it is empty. Throws Obstacle.
  [[nodiscard]] Result search(int fineness, const Box& extent, const Box& inputs = {});

  [[nodiscard]] const UncertainModel& model() const { return model_; }

 private:
  class Search;

  UncertainModel model_;
  double start_time_;
  Allowance& allowance_;
  inequalities::Automaton automaton_;
  inequalities::Transitions transitions_;
  BoxFlow flow_;
  std::vector<int> cut_columns_;
  bool uses_time_;
};

}  // namespace settle::verifying
