#pragma once
#include "runtime/bounds/problem.h"
#include "runtime/model/equation_system.h"
#include "runtime/model/settings.h"

namespace settle {

/// A symbol of the model whose range is wanted. It is `sign` times a column.
struct Quantity {
  Expr symbol;
  int column = 0;
  double sign = 1;
};

struct Formulation {
  BoundsProblem problem;
  /// What each column stands for, in the model's own symbols.
  std::vector<Expr> meanings;
  /// The unknowns, the Real inputs and the parameters that are uncertain, in the order of declaration.
  std::vector<Quantity> quantities;
};

/// Turns the equations of a model into a problem. Each `Settle.between`, each setting of a range and each Real input
/// that has a min or a max and is not set becomes a free column; other inputs keep their values.
///
/// Throws InputError for what is not supported: a band, a `while` that runs on, a discrete unknown in a loop.
[[nodiscard]] Formulation formulate(const FlatModel& model, const EquationSystem& system, const Settings& settings);

/// The setting that counts for `symbol`, if it has one.
[[nodiscard]] const Setting* setting_of(const Settings& settings, Expr symbol);

}  // namespace settle
