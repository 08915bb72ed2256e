#pragma once
#include "compiler/analysis/definitions.h"
#include "compiler/analysis/propagation.h"

namespace settle {

/// Tears a large block as an engineer would, in linear time and memory. What no equation defines is torn: in a network,
/// the potentials. The rest follows from its definitions, except where that would close a cycle, make a long chain, or
/// fill the Jacobian.
///
/// The assignments of one line of the model stand together as far as their needs allow. Residual k depends on the k-th
/// tear. The result is incomplete only if unknowns that must not be torn do not follow even from all the others.
[[nodiscard]] TornOrder tear_network(const EquationSystem& block, const NetworkStructure& network,
                                     DeclaredRanges& ranges);

/// The loop, without children, for a complete result of `tear_network`.
[[nodiscard]] Loop flat_loop(const EquationSystem& block, const TornOrder& order, const Annotations& annotations);

}  // namespace settle
