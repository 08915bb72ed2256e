#pragma once
#include "runtime/bounds/branch.h"
#include "runtime/bounds/piece.h"

namespace settle {

/// What every proof of a branch begins with: the lifted system, its prover, and the operating point as its solution.
class BranchStart {
 public:
  /// The arguments are those of `find_branch_ranges`. `time_limit` must outlive it.
  BranchStart(BoundsProblem problem, Solution operating_point, std::span<const int> conditions,
              const TimeLimit& time_limit);
  BranchStart(const BranchStart&) = delete;
  BranchStart& operator=(const BranchStart&) = delete;

  /// If it has an obstacle, nothing below may be used.
  [[nodiscard]] const BranchEnd& failure() const { return failure_; }

  /// It has a further column for each condition of an `if` that must stay as it is.
  [[nodiscard]] const BoundsProblem& problem() const { return problem_; }
  [[nodiscard]] PieceProver& prover() { return *prover_; }
  [[nodiscard]] const Solution& operating_point() const { return operating_point_; }

 private:
  BoundsProblem problem_;
  Solution operating_point_;
  std::unique_ptr<const LiftedSystem> system_;
  std::unique_ptr<PieceProver> prover_;
  BranchEnd failure_;
};

/// Of the range of such a further column. If so, other equations apply somewhere.
[[nodiscard]] inline bool may_switch(Interval condition) { return condition.width() > 0.25; }

}  // namespace settle
