// Part of runtime/steady/rung.h
#include "runtime/steady/newton.h"
#include "runtime/steady/scatter.h"
#include "runtime/steady/search.h"
#include "runtime/steady/torn_system.h"

namespace settle {
namespace {

constexpr int most_restarts = 120;

/// Anywhere within the bounds. Where one is missing, out to `size` from the other or from zero.
double anywhere(const Domain& domain, double size, bool positive, Scatter& scatter) {
  if (domain.is_bounded() && domain.high - domain.low < 1e6 * domain.typical) {
    return scatter.between(domain.low, domain.high);
  }
  return domain.move_inside(domain.clamp(0), size * scatter.between(positive ? 0 : -1, 1));
}

/// Starts near the given one alternate with starts that owe it nothing, since its very size may be wrong.
void scatter_start(std::span<const Domain> domains, int attempt, Scatter& scatter, std::span<double> x) {
  const double radius = std::min(0.3 * std::pow(1.15, attempt), 1e3);
  const double magnitude = std::pow(10.0, scatter.between(-1, 1) * attempt / 20);
  const bool positive = scatter.fraction() < 0.5;
  for (std::size_t k = 0; k < x.size(); ++k) {
    const Domain& domain = domains[k];
    const double near = domain.start + radius * domain.scale(domain.start) * scatter.between(-1, 1);
    const double size = magnitude * (attempt % 3 == 2 ? 1 : domain.typical);
    x[k] = attempt % 3 == 0 && domain.contains(near) ? near : anywhere(domain, size, positive, scatter);
  }
}

class RestartRung final : public Rung {
 public:
  explicit RestartRung(Block& block) {
    if (block.loop() == nullptr) return;
    torn_ = std::make_unique<TornSystem>(block);
    tears_.resize(torn_->equations().size());
  }

  bool climb(Block& block) override {
    if (block.is_hurried()) return false;
    Subsystem& equations = block.equations();
    const std::span<double> x = block.trial();
    set_to_start(equations.domains(), x);
    if (newton(equations, x, Damping::none) && block.offer(x)) return true;

    if (torn_) torn_->load(block);
    Scatter scatter;
    const int restarts = equations.patience(0, most_restarts, 250);
    for (int attempt = 0; attempt < restarts; ++attempt) {
      if (torn_ && restart_torn(block, attempt, scatter)) return true;
      scatter_start(equations.domains(), attempt, scatter, x);
      const LoopMethod method = attempt % 4 == 3 ? LoopMethod::trust_region : LoopMethod::newton;
      if (search(equations, method, x, [&](std::span<double> end, bool) { return block.offer(end); })) return true;
    }
    return false;
  }

 private:
  /// Fewer unknowns are likelier to fall near a root all at once.
  bool restart_torn(Block& block, int attempt, Scatter& scatter) {
    Subsystem& equations = torn_->equations();
    scatter_start(equations.domains(), attempt, scatter, tears_);
    return newton(equations, tears_) && offer_tears(block, tears_, true);
  }

  std::unique_ptr<TornSystem> torn_;
  std::vector<double> tears_;
};

}  // namespace

std::unique_ptr<Rung> restart_rung(Block& block) {
  return block.equations().is_affine() ? nullptr : std::make_unique<RestartRung>(block);
}

}  // namespace settle
