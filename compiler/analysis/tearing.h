#pragma once
#include "compiler/analysis/propagation.h"

namespace settle {

/// Looks for the cheapest tears from which all else in a block follows. It starts from the algebraic ordering and from
/// tearing everything, drops the tears that are not needed, then trades tears for other unknowns while that pays.
/// It stops looking after about `effort`, as `TearPropagator::work` counts it.
///
/// The result is incomplete only if unknowns that must not be torn do not follow even from all the others.
[[nodiscard]] TornOrder choose_tears(const LoopStructure& structure, long effort);

}  // namespace settle
