// Part of runtime/steady/rung.h
#include "runtime/steady/block.h"

namespace settle {
namespace {

class FormulaRung final : public Rung {
 public:
  bool climb(Block& block) override {
    Subsystem& equation = block.equations();
    const double zero = 0;
    if (!equation.evaluate({&zero, 1}) || !equation.linearize()) return false;
    const double slope = equation.slopes()[0];
    const double value = 0 - equation.residuals()[0] / slope;  // never -0
    // What is in doubt goes on to the rungs whose results are judged.
    if (!std::isfinite(value) || !equation.domains()[0].contains(value)) return false;
    const auto noise_at = [&](double x) {
      double noise = 0;
      equation.evaluate({&x, 1});
      equation.noise_with_givens(block.context().errors, {&noise, 1});
      return noise / std::abs(slope);
    };
    // The noise grows with the unknown as fast as the slope is in error.
    const double near_zero = noise_at(0);
    const double far = std::max({std::abs(value), near_zero, 1.0});
    const double slope_error = std::max(0.0, noise_at(far) - near_zero) / far;
    if (!(slope_error < 1e-7)) return false;
    block.accept_formula(value, near_zero + (slope_error + unit_roundoff) * std::abs(value));
    return true;
  }
};

}  // namespace

std::unique_ptr<Rung> formula_rung(Block& block) {
  Subsystem& equations = block.equations();
  if (equations.size() != 1 || !equations.is_affine() || equations.slopes().empty()) return nullptr;
  return std::make_unique<FormulaRung>();
}

}  // namespace settle
