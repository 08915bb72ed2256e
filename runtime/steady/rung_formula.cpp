#include "runtime/steady/block.h"
#include "runtime/steady/rounding_error.h"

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
    double noise = 0;
    equation.noise_with_givens(block.context().errors, {&noise, 1});
    const double slope_error = equation.slope_noise(0) / std::abs(slope);
    // What is in doubt goes on to the rungs whose results are judged.
    if (!std::isfinite(value) || !equation.domains()[0].contains(value) || !(slope_error < 1e-7)) return false;
    block.accept_formula(value, noise / std::abs(slope) + (slope_error + unit_roundoff) * std::abs(value));
    return true;
  }
};

}  // namespace

std::unique_ptr<Rung> formula_rung(Block& block) {
  const Subsystem& equations = block.equations();
  if (equations.size() != 1 || !equations.is_affine() || equations.slopes().empty()) return nullptr;
  return std::make_unique<FormulaRung>();
}

}  // namespace settle
