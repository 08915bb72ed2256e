// Part of runtime/steady/rung.h
#include "runtime/steady/search.h"
#include "runtime/steady/torn_system.h"
#include "runtime/steady/trust_region.h"

namespace settle {
namespace {

class TornRung final : public Rung {
 public:
  explicit TornRung(Block& block) : torn_(block), tears_(torn_.equations().size()) {}

  bool climb(Block& block) override {
    torn_.load(block);
    Subsystem& equations = torn_.equations();
    const auto offer = [&](std::span<double> tears, bool arrived) {
      return arrived && offer_tears(block, tears, arrived);
    };
    set_to_start(equations.domains(), tears_);
    if (search(equations, block.method(), tears_, offer)) return true;
    // In a hurry this stands in for the untorn rung.
    set_to_start(equations.domains(), tears_);
    return block.is_hurried() && offer(tears_, trust_region(equations, tears_));
  }

 private:
  TornSystem torn_;
  std::vector<double> tears_;
};

}  // namespace

std::unique_ptr<Rung> torn_rung(Block& block) {
  if (block.loop() == nullptr || block.equations().is_affine()) return nullptr;
  return std::make_unique<TornRung>(block);
}

}  // namespace settle
