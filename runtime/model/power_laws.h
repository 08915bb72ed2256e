#pragma once
#include "runtime/model/linear_laws.h"

namespace settle {

/// A sum of states, their squares, their reciprocals and their logarithms that never changes: the equation that an
/// embedding or a differentiation has hidden.
struct PowerLaw {
  std::vector<Expr> states;
  Expr total;
  std::size_t redundant_equation = 0;
};

/// For small models whose balances are written der(x) = formula. Only laws that really make a balance redundant: one
/// state, which none of `linear` and no other law has, must enter with a slope that is never zero. An energy that is
/// least at rest has none. Reciprocals and logarithms need a min above zero.
[[nodiscard]] std::vector<PowerLaw> find_power_laws(const FlatModel& model, std::span<const LinearLaw> linear,
                                                    const ExprTest& is_parameter);

}  // namespace settle
