#pragma once
#include "runtime/bounds/bands.h"
#include "runtime/bounds/problem.h"
#include "runtime/model/equation_system.h"
#include "runtime/model/settings.h"

namespace settle {

/// Says that `side` times a symbol, or its der, is at least `side` times `value`. An equality is two of these.
struct GivenLimit {
  Expr atom;
  double side = 1;
  double value = 0;
  bool is_strict = false;
};

/// A symbol of the model, or its der, whose range is wanted. It is `sign` times a column.
struct Quantity {
  Expr symbol;
  int column = 0;
  double sign = 1;
};

struct Formulation {
  BoundsProblem problem;
  /// What each column stands for, in the model's own symbols; a typical value if it has no such form.
  std::vector<Expr> meanings;
  /// The unknowns, the Real inputs and the parameters that are uncertain, in the order of declaration.
  std::vector<Quantity> quantities;
  std::vector<Quantity> causes;  ///< those that are given; without those that follow from others, if they are many
  std::vector<BandUse> bands;
  /// Objectives that must be above a number. The columns' domains include the number itself.
  std::vector<std::pair<End, double>> strict_limits;
  /// Columns whose domains say which values of the free columns go together.
  std::vector<int> conditions;
  /// Those that were asked for. One that cannot be put in columns does not exist.
  std::vector<Expr> assertions;
  bool limits_leave_room = true;  ///< for a witness

  /// Does the whole box fail a strict limit?
  [[nodiscard]] bool rules_out(const Box& box) const;
  /// Is this solution of `problem` shown to be one of the model too?
  [[nodiscard]] bool is_witness(std::span<const double> solution) const;
};

/// Turns the equations of a model into a problem. Each `Settle.between`, each position in a band, each setting of a
/// range and each Real input that has a min or a max and is not set becomes a free column; other inputs keep their
/// values.
///
/// Throws InputError for what is not supported: a `while` that runs on, a discrete unknown that depends on itself.
[[nodiscard]] Formulation formulate(const FlatModel& model, const EquationSystem& system, const Settings& settings,
                                    std::span<const GivenLimit> given_limits = {},
                                    std::span<const Assertion> assertions = {});

}  // namespace settle
