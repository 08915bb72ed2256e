#pragma once
// A branch as a list of boxes, for a caller that has a question of its own to settle on each.
#include "runtime/bounds/branch_start.h"
#include "runtime/bounds/propagation.h"

namespace settle {

class BranchPieces {
 public:
  struct Piece {
    Box ranges;       ///< hold the columns' values wherever this part of the branch is within their domains
    Solution centre;  ///< of the lifted system, whose first nodes are the columns
    Box parameters;
    std::optional<int> cut;                  ///< the parameter that moves the columns most; none if all are fixed
    std::shared_ptr<const BranchTube> tube;  ///< of the piece of the cover in which it lies
  };

  /// Proves that the branch exists. The arguments are as for `BranchStart`.
  BranchPieces(const BoundsProblem& problem, Solution operating_point, std::span<const int> conditions,
               const TimeLimit& time_limit);

  /// Unless its share is 1, there are no pieces.
  [[nodiscard]] const BranchEnd& end() const { return end_; }
  [[nodiscard]] const std::vector<Piece>& cover() const { return cover_; }

  /// Pieces that cover `piece`. A half that is not proved by itself keeps the ranges of the whole.
  [[nodiscard]] std::vector<Piece> halves(const Piece& piece);

 private:
  void add(const BranchPiece& proved, std::shared_ptr<const BranchTube> tube, std::vector<Piece>& pieces);

  BranchStart start_;
  Circuit circuit_{start_.problem()};
  Propagator propagator_{circuit_};
  std::vector<Piece> cover_;
  BranchEnd end_;
};

}  // namespace settle
