#pragma once
#include "runtime/bounds/remainder.h"

namespace settle {

/// An attempt to prove a branch over a box of parameters. It is valid until its prover makes the next.
struct BranchPiece {
  Box box;
  BranchObstacle obstacle = BranchObstacle::fold;
  std::optional<SolutionModel> model = {};
  std::optional<Remainder> remainder = {};

  [[nodiscard]] bool is_proved() const { return obstacle == BranchObstacle::none; }
  [[nodiscard]] const BranchTube& tube() const { return remainder->tube(); }
  /// Holds the node's values on the branch.
  [[nodiscard]] Interval range(int node) const { return model->range(node) + remainder->of(node); }
};

class PieceProver {
 public:
  /// `whole` is the box of all the parameters' values.
  PieceProver(const LiftedSystem& system, Box whole, const TimeLimit& time_limit);

  [[nodiscard]] const LiftedSystem& system() const { return system_; }
  [[nodiscard]] const Box& whole() const { return whole_; }
  [[nodiscard]] long attempts() const { return attempts_; }

  /// For the branch that Newton's method finds from `guess`, which need not be the one that was meant.
  const BranchPiece& prove(const Box& box, Solution guess);

  /// A solution with the parameters of `guess`, which are in the last piece. That must be proved.
  [[nodiscard]] std::optional<Solution> solve_in_piece(Solution guess);
  [[nodiscard]] std::optional<Solution> solve(Solution guess);

  /// The parameter to cut the last piece across, so as to prove it, or else to tighten the range of `node`.
  /// None if the piece is too narrow.
  [[nodiscard]] std::optional<int> parameter_to_cut(std::optional<int> node = {}) const;
  /// Relative to its whole range.
  [[nodiscard]] std::optional<int> widest_parameter() const;

 private:
  BranchObstacle bound_remainder();
  [[nodiscard]] double share_of_whole(int parameter) const;

  const LiftedSystem& system_;
  Box whole_;
  const TimeLimit& time_limit_;
  Lu piece_lu_;
  Lu other_lu_;
  std::unique_ptr<InverseBound> inverse_;
  BranchPiece piece_;
  long attempts_ = 0;
};

/// The lower and the upper half.
[[nodiscard]] std::array<Box, 2> halves_of(const Box& box, int parameter);

}  // namespace settle
