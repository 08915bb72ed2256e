#pragma once
#include <memory>
#include <vector>

#include "runtime/steady/block.h"
#include "runtime/steady/ladder.h"

namespace settle {

/// Blocks in solving order, each prepared when it is first reached.
class BlockSequence {
 public:
  /// `context` must outlive it. With `Strategy::automatic`, a block that fails is tried again together with those that
  /// it depends on, since another of their roots may suit it.
  BlockSequence(SolveContext& context, Strategy strategy);

  /// Returns the block that failed, or null. The unknowns of the blocks after it become NaN.
  Block* solve(bool from_guess);

  /// The largest relative residual in the last solve.
  [[nodiscard]] double residual() const { return residual_; }

  /// The last solve's block of that number in the system, if it was solved on its own and is still there.
  [[nodiscard]] Block* solved_block(std::size_t number) const;

 private:
  [[nodiscard]] std::span<const SystemBlock> system_blocks(std::size_t number) const;
  Block& block(std::size_t number);
  bool solve_with_ancestors(std::size_t failed);
  [[nodiscard]] std::vector<bool> with_ancestors(std::size_t failed);

  SolveContext& context_;
  Strategy strategy_;
  std::vector<std::unique_ptr<Block>> blocks_;
  std::vector<bool> solved_jointly_;  ///< empty unless this solve has reconsidered
  double residual_ = 0;
};

}  // namespace settle
