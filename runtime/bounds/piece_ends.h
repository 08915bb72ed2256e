#pragma once
// The ends of the columns' ranges within one piece of a branch.
#include "runtime/bounds/end_search.h"
#include "runtime/bounds/piece.h"

namespace settle {

/// An end to be sought, and how well.
struct Goal {
  End end;
  bool wants_gap = false;
  /// It is to be shown that the objective stays above this, or that it does not.
  double floor = -Interval::infinity;
};

/// A bound on a goal's objective, over some box.
struct GoalBound {
  int goal = 0;
  double least = -Interval::infinity;
};

/// The solutions that were found on a branch.
struct BranchFindings {
  const BoundsProblem& problem;
  std::span<const int> conditions;  ///< as in `BranchQuestion`
  std::vector<Goal> goals = {};
  RangeFindings found = {};
  std::vector<double> noise = {};  ///< for each column: no bound can be nearer to the truth
  /// A solution that is clearly beyond a min or max, and the column that is.
  std::optional<std::pair<Solution, int>> departure = {};

  [[nodiscard]] bool is_condition(int column) const { return std::ranges::count(conditions, column) > 0; }
  /// All over the piece?
  [[nodiscard]] bool meets_conditions(const BranchPiece& piece) const;
  /// Takes the columns of a solution of the lifted system.
  void record(const Solution& solution);
  /// How far a bound is from good enough, relative to the range that is reached. It is good enough at 0 or below.
  [[nodiscard]] double shortfall(const GoalBound& bound) const;
};

/// The goals that are still open in a piece, by the part of its box in which their ends must lie.
struct OpenPart {
  Box box;
  std::vector<GoalBound> bounds;
};

/// Raises `bounds` by all that the prover's last piece allows, and records the solutions that it finds on the way.
/// Those that are still not good enough are moved to the result.
[[nodiscard]] std::vector<OpenPart> bound_ends(PieceProver& prover, const BranchPiece& piece, Propagator& propagator,
                                               BranchFindings& findings, std::vector<GoalBound>& bounds,
                                               const TimeLimit& time_limit);

}  // namespace settle
