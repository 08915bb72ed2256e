#pragma once
#include <span>
#include <vector>

#include "runtime/steady/block.h"

namespace settle {

/// The tear variables and residuals of all levels of a block's loop, as one system.
class TornSystem {
 public:
  explicit TornSystem(Block& block);

  /// Takes the domains from the block's frame.
  void load(const Block& block);

  [[nodiscard]] Subsystem& equations() { return equations_; }

 private:
  std::span<const UnknownSlots> tears_;
  std::vector<Domain> domains_;
  Subsystem equations_;
};

/// Of `level` and all levels inside it.
[[nodiscard]] std::vector<Slot> residuals_of(const PlanLoop& loop, const LoopLevel& level);

/// Turns values of all tear variables of a block's loop into a proposal for the block. If the search `arrived`, it is
/// refined on the untorn equations, since tearing can lose digits.
bool offer_tears(Block& block, std::span<const double> tears, bool arrived);

}  // namespace settle
