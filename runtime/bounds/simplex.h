#pragma once
#include "runtime/bounds/tableau.h"

namespace settle {

/// The dual simplex method, for a linear program whose variables all have two bounds.
///
/// The tableau has a row for each equation, then one of costs; a column for each variable, then the right-hand side.
/// `basis` has the variable that each equation is solved for, whose cost must be zero.
/// Returns the row that ended the search: the costs, or an equation that no values can satisfy. `values` receives the
/// last point. As the number of steps is limited, neither need be the best. The right-hand sides are used up.
int minimize_linear(Tableau& tableau, std::vector<int>& basis, std::span<const double> low,
                    std::span<const double> high, std::vector<double>& values);

}  // namespace settle
