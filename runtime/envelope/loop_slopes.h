#pragma once
#include <utility>

#include "runtime/bounds/linearization.h"
#include "runtime/bounds/propagation.h"
#include "runtime/envelope/automaton.h"
#include "runtime/envelope/interval_lu.h"

namespace settle {

/// The equations of a model's loops, linearized over boxes: for the implicit function theorem and Newton's method.
class LoopSlopes {
 public:
  /// `loop` must outlive it.
  explicit LoopSlopes(const inequalities::Loop& loop);

  /// True only if the box has at most one solution for each value of the other columns.
  [[nodiscard]] bool linearize(const Box& box);

  /// After that: turns a formula's slopes by each column into those with which the unknowns follow the other columns.
  void eliminate_unknowns(std::span<Interval> slopes) const;

  /// Loses no solution. False if the box has none. It is quick, and tight where the other columns are narrow.
  [[nodiscard]] bool contract(Box& box);

  /// The same for the `wanted` unknowns alone, however wide the other columns are: each end is sought at the corner to
  /// which the signs of the slopes point. False, with no change, unless `linearize` succeeds.
  bool contract_at_corners(Box& box, std::span<const int> wanted);

  /// The operations since this was last asked.
  [[nodiscard]] double take_work() { return std::exchange(work_, 0); }

 private:
  void eliminate_unknowns(std::span<Interval> slopes, const Box& multipliers) const;
  /// Near the solution for the other columns of `corner`, which are points, and within `box`.
  [[nodiscard]] Box near_solution(Box corner, const Box& box);

  const inequalities::Loop& loop_;
  std::vector<int> places_;  ///< of each column among the unknowns, or -1
  Linearizer linearizer_;
  Propagator propagator_;
  std::vector<Interval> slots_;
  const LinearRows* rows_ = nullptr;
  flowpipe::IntervalMatrix matrix_;
  IntervalLu factors_;
  std::vector<IntervalLu> factors_for_;  ///< each unknown
  double work_ = 0;
};

}  // namespace settle
