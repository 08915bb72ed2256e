// Part of runtime/steady/rung.h
#include "runtime/steady/block.h"
#include "runtime/steady/settling.h"

namespace settle {
namespace {

/// The dynamics couple what is apart at rest, so the whole model runs, once, and each block takes its share.
class PseudoTimeRung final : public Rung {
 public:
  bool climb(Block& block) override {
    SolveContext& context = block.context();
    const Frame* const settled = context.settling->run(block.frame(), context.evaluations);
    if (settled == nullptr) return false;
    settled->read(block.equations().unknowns(), block.trial());
    return all_finite(block.trial()) && block.refine_and_offer(block.trial());
  }
};

}  // namespace

std::unique_ptr<Rung> pseudo_time_rung(Block& block) {
  if (block.context().settling == nullptr || block.equations().is_affine()) return nullptr;
  return std::make_unique<PseudoTimeRung>();
}

}  // namespace settle
