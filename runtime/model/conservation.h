#pragma once
// What a model conserves keeps its start value. `at_rest` puts these equations in place of the redundant balances.
#include "runtime/model/flat_model.h"

namespace settle {

struct ConservedTotal {
  std::size_t redundant_equation;  ///< among the model's
  Equation equation;               ///< the total equals its first value
};

/// One for each linear or power law whose states all have plain first values and no `reinit`.
[[nodiscard]] std::vector<ConservedTotal> conserved_totals(const FlatModel& model);

/// Gives the model the origin that those equations have. Without it, each has that of the balance that it replaces.
void add_origin_of_totals(FlatModel& model);

}  // namespace settle
