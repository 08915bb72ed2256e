#pragma once
#include "runtime/model/equation_system.h"
#include "runtime/support/bipartite.h"

namespace settle {

/// For each equation, the numbers of the unknowns in its residual.
[[nodiscard]] Incidence incidence_of(const EquationSystem& system);

/// The smallest groups of equations that must be solved together, in solving order. Within a block, equation k is
/// matched to unknown k. Throws InputError if the equations cannot be matched one to one with the unknowns, naming
/// the over- and under-determined parts and nothing healthy.
[[nodiscard]] std::vector<EquationSystem> sort_into_blocks(const FlatModel& model, const EquationSystem& system);

}  // namespace settle
