// Part of runtime/steady/rung.h
#include "runtime/steady/search.h"
#include "runtime/steady/torn_system.h"

namespace settle {
namespace {

class TornRung final : public Rung {
 public:
  explicit TornRung(Block& block) : torn_(block, block.loop()->tree), tears_(torn_.equations().size()) {}

  bool climb(Block& block) override {
    torn_.load(block);
    const auto search_by = [&](LoopMethod method) {
      set_to_start(torn_.equations().domains(), tears_);
      return search(torn_.equations(), method, tears_, [&](std::span<double> tears, bool arrived) {
        return arrived && offer_tears(block, tears, arrived);
      });
    };
    // In a hurry this stands in for the untorn rung.
    return search_by(block.method()) || (block.is_hurried() && search_by(LoopMethod::trust_region));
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
