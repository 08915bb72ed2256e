#pragma once
#include "runtime/model/equation_system.h"

namespace settle {

/// How often each equation must be differentiated before all can be solved for the highest derivatives.
struct DerivativeOrders {
  std::vector<int> of_equation;
  /// The highest derivative of each unknown, after that.
  std::vector<int> of_unknown;
  /// The same if there were no further derivatives.
  std::vector<int> without_further;
  /// The same in the equations as they are written.
  std::vector<int> as_written;
};

/// Pantelides' method. `system` has the model's symbols as unknowns, and their der in its equations. Discrete unknowns
/// and their equations are never differentiated. Throws InputError if no differentiation can help, naming the over- and
/// under-determined parts. The `further` derivatives are made available too.
[[nodiscard]] DerivativeOrders find_derivative_orders(const FlatModel& model, const EquationSystem& system,
                                                      std::span<const Expr> further);

/// `atom`, under der `order` times.
[[nodiscard]] Expr derivative_atom(Expr atom, int order);

}  // namespace settle
