// Part of runtime/steady/rung.h
#include "runtime/steady/block.h"

namespace settle {
namespace {

class ClosedFormRung final : public Rung {
 public:
  bool climb(Block& block) override {
    const std::span<const double> results = block.frame().evaluate(*block.closed_form());
    const std::span<const double> values = results.subspan(1);
    if (results[0] != 1 || !std::ranges::equal(block.domains(), values, &Domain::contains)) return false;
    std::ranges::copy(values, block.trial().begin());
    return block.refine_and_offer(block.trial());
  }
};

}  // namespace

std::unique_ptr<Rung> closed_form_rung(Block& block) {
  const bool suits = block.closed_form() != nullptr && block.method() == LoopMethod::automatic;
  return suits ? std::make_unique<ClosedFormRung>() : nullptr;
}

}  // namespace settle
