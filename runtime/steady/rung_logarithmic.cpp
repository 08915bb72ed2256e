// Part of runtime/steady/rung.h
#include "runtime/steady/block.h"
#include "runtime/steady/newton.h"

namespace settle {
namespace {

Domain in_logarithms(const Domain& domain) {
  const double low = std::log(std::max(domain.low, 1e-300));
  const double high = std::max(low, std::log(std::min(domain.high, 1e300)));
  const double start = std::log(domain.start > 0 ? domain.start : domain.typical);
  return {.start = std::clamp(start, low, high), .low = low, .high = high};
}

/// The block's equations in logarithms, as a problem in the logarithms of its unknowns.
class LogarithmicProblem final : public Problem {
 public:
  LogarithmicProblem(Block& block, std::span<const Domain> domains)
      : Problem(domains),
        residuals_(block.frame(), block.other_form(&SystemBlock::logarithmic), slots_of(block.unknowns())),
        evaluations_(block.context().evaluations),
        values_(size()),
        rounded_(size()) {
    set_structure(residuals_.pattern(), residuals_.cost());
  }

 private:
  void compute_residuals(std::span<const double> x, std::span<double> residuals) override {
    ++evaluations_;
    std::ranges::transform(x, values_.begin(), [](double logarithm) { return std::exp(logarithm); });
    residuals_.evaluate(values_, residuals);
  }

  void compute_slopes(std::span<double> slopes) override {
    residuals_.slopes(slopes);
    for (std::size_t k = 0; k < slopes.size(); ++k) slopes[k] *= values_[pattern().entries[k].column];
  }

  void compute_noise(std::span<double> noise) override {
    // The last digit of a logarithm is as many times coarser than that of its number.
    double coarseness = 1;
    for (const double value : values_) coarseness = std::max(coarseness, 1 + std::abs(std::log(value)));
    residuals_.follow_rounding(rounded_);
    std::ranges::transform(rounded_, noise.begin(), [&](const Rounded& each) { return coarseness * each.error; });
  }

  Residuals residuals_;
  long& evaluations_;
  std::vector<double> values_;
  std::vector<Rounded> rounded_;
};

/// A law of mass action is linear in logarithms, and a balance is nearly so wherever one term leads each side.
class LogarithmicRung final : public Rung {
 public:
  explicit LogarithmicRung(Block& block) : domains_(block.equations().size()), equations_(block, domains_) {}

  bool climb(Block& block) override {
    const std::span<const Domain> domains = block.equations().domains();
    if (!std::ranges::all_of(domains, [](const Domain& domain) { return domain.low >= 0 && domain.high > 0; })) {
      return false;
    }
    std::ranges::transform(domains, domains_.begin(), in_logarithms);
    equations_.forget_pivots();
    const std::span<double> x = block.trial();
    for (const Damping damping : {Damping::natural, Damping::none}) {
      set_to_start(domains_, x);
      if (!equations_.evaluate(x)) return false;
      if (!newton(equations_, x, damping)) continue;
      for (std::size_t k = 0; k < x.size(); ++k) x[k] = domains[k].clamp(std::exp(x[k]));
      if (block.refine_and_offer(x)) return true;
    }
    return false;
  }

 private:
  std::vector<Domain> domains_;
  LogarithmicProblem equations_;
};

}  // namespace

std::unique_ptr<Rung> logarithmic_rung(Block& block) {
  const bool suits = !block.other_form(&SystemBlock::logarithmic).empty() && !block.equations().is_affine();
  return suits ? std::make_unique<LogarithmicRung>(block) : nullptr;
}

}  // namespace settle
