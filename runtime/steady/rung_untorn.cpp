// Part of runtime/steady/rung.h
#include "runtime/steady/block.h"
#include "runtime/steady/bracketing.h"
#include "runtime/steady/search.h"

namespace settle {
namespace {

/// A Newton step from where the slope is small can leap over roots. With one unknown it is cheap to look.
void prefer_nearer_root(Block& block) {
  const double start = block.domains()[0].start;
  const double reach = 0.99 * std::abs(block.best()[0] - start);
  if (reach == 0) return;
  const auto offer = [&](double candidate) { return block.offer({&candidate, 1}); };
  bracket_root(block.equations(), start, offer, reach);
}

class UntornRung final : public Rung {
 public:
  bool climb(Block& block) override {
    if (block.is_hurried() && block.loop() != nullptr && !block.equations().is_affine()) return false;
    Subsystem& equations = block.equations();
    const auto offer = [&](std::span<double> x, bool) { return block.offer(x); };
    if (!search_from_start(equations, block.method(), block.trial(), offer)) return false;
    if (equations.size() == 1 && !equations.is_affine()) prefer_nearer_root(block);
    return true;
  }
};

}  // namespace

std::unique_ptr<Rung> untorn_rung(Block&) { return std::make_unique<UntornRung>(); }

}  // namespace settle
