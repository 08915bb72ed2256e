#pragma once
// What a model conserves keeps its start value. `at_rest` puts these equations in place of the redundant balances.
#include "runtime/expression/walk.h"
#include "runtime/model/flat_model.h"

namespace settle {

struct ConservedTotal {
  std::size_t redundant_equation;  ///< among the model's
  Equation equation;               ///< the total equals its first value
};

/// One for each linear law and hidden invariant that determines a state, if its states all have plain first values and
/// no `reinit`.
[[nodiscard]] std::vector<ConservedTotal> conserved_totals(const FlatModel& model);

/// That it has the value which `at_first` gives it. Nothing is divided, so this also holds where a state is zero.
[[nodiscard]] Equation keeps_first_value(const ConservedQuantity& quantity, Rewriter& at_first);

struct Pivot {
  std::size_t quantity;
  Expr state;
};

/// Gives as many quantities as it can a pivot that no later one in the result contains, so that together they
/// determine their pivots. Earlier quantities and later pivots are tried first; the last quantities are given up last.
[[nodiscard]] std::vector<Pivot> triangular_pivots(std::span<const ConservedQuantity> quantities);

/// Gives the model the origin that linear totals have. Without it, each has that of the balance that it replaces.
void add_origin_of_totals(FlatModel& model);

}  // namespace settle
