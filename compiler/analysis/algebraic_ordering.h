#pragma once
#include <vector>

#include "compiler/analysis/loop_structure.h"

namespace settle {

/// Rouquette's choice of tears. A minimum-cost matching gives each unknown an equation, directly where it can, and so a
/// graph of dependencies. The tears are the unknowns matched indirectly, and the separators that break the graph's
/// cycles: each is the one, of the best connected, that leaves the smallest loops behind.
[[nodiscard]] std::vector<bool> tears_of_algebraic_ordering(const LoopStructure& structure);

}  // namespace settle
