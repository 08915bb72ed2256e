#pragma once
#include "runtime/steady/block.h"

namespace settle {

/// Blocks in solving order, each prepared when it is first reached.
class BlockSequence {
 public:
  /// `context` and `loops` must outlive it. If it may `reconsider`, a block that fails is tried again together with
  /// those that it depends on, since another of their roots may suit it.
  BlockSequence(SolveContext& context, std::vector<EquationSystem> systems, std::span<const TornLoop> loops,
                bool reconsider);

  /// Returns the block that failed, or null. The unknowns of the blocks after it become NaN.
  Block* solve(Point& point, bool from_guess);

  /// The largest relative residual in the last solve.
  [[nodiscard]] double residual() const { return residual_; }

 private:
  Block& block(std::size_t number);
  bool solve_with_ancestors(std::size_t failed, Point& point);
  [[nodiscard]] std::vector<bool> with_ancestors(std::size_t failed);

  SolveContext& context_;
  std::vector<EquationSystem> systems_;  ///< each moves into its block
  std::vector<Expr> atoms_;              ///< of all the blocks' unknowns
  std::vector<std::size_t> offsets_;     ///< of each block in `atoms_`, and of their end
  std::vector<const TornLoop*> loops_;
  Domains domains_;
  std::vector<std::unique_ptr<Block>> blocks_;
  bool reconsider_;
  std::vector<bool> solved_jointly_;  ///< empty unless this solve has reconsidered
  double residual_ = 0;
};

/// Adds the unknowns and equations of `part`.
void append(EquationSystem& system, const EquationSystem& part);

}  // namespace settle
