#pragma once
#include <functional>

#include "runtime/bounds/piece.h"

namespace settle {

struct Cover {
  BranchObstacle obstacle = BranchObstacle::none;
  double share = 0;             ///< of the volume of the parameters' box that is proved; 1 only if all is
  Solution last_solution = {};  ///< with an obstacle: one on the branch, beside it
};

using PieceVisitor = std::function<void(const BranchPiece&, const std::shared_ptr<const BranchTube>&)>;

/// Cuts the parameters' box until each piece is proved, and proves that all pieces make one branch, which passes
/// through `operating_point`. `visit` sees each piece while it is the prover's last.
///
/// Two branches that meet at one point of a convex face are the same all over it. So it is enough to join the two
/// halves of each cut at one point.
[[nodiscard]] Cover cover_with_pieces(PieceProver& prover, const Solution& operating_point, long most_attempts,
                                      const PieceVisitor& visit);

}  // namespace settle
