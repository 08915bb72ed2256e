#include "runtime/steady/torn_system.h"

#include <numeric>

namespace settle {

std::vector<Slot> residuals_of(const PlanLoop& loop, const LoopLevel& level) {
  std::vector<Slot> slots(level.tree_count);
  std::iota(slots.begin(), slots.end(), loop.residuals + level.first);
  return slots;
}

TornSystem::TornSystem(Block& block)
    : tears_(block.loop()->tears),
      domains_(tears_.size()),
      equations_(domains_, block.context().evaluations, block.frame(),
                 block.frame().program().routines[block.loop()->routine], slots_of(tears_),
                 residuals_of(*block.loop(), block.loop()->tree)) {}

void TornSystem::load(const Block& block) {
  for (std::size_t k = 0; k < tears_.size(); ++k) domains_[k] = block.context().domain(tears_[k]);
  equations_.forget_pivots();
}

bool offer_tears(Block& block, std::span<const double> tears, bool arrived) {
  Frame& frame = block.frame();
  const PlanLoop& loop = *block.loop();
  for (std::size_t k = 0; k < tears.size(); ++k) frame[loop.tears[k].slot] = tears[k];
  frame.run(loop.routine);
  const std::span<double> x = block.trial();
  frame.read(block.equations().unknowns(), x);
  for (std::size_t k = 0; k < x.size(); ++k) {
    x[k] = std::isfinite(x[k]) ? block.domains()[k].clamp(x[k]) : block.domains()[k].start;
  }
  return arrived ? block.refine_and_offer(x) : block.offer(x);
}

}  // namespace settle
