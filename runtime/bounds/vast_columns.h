#pragma once
#include "runtime/bounds/circuit.h"

namespace settle {

/// Bounds columns that have no useful limits yet, by an interval Newton step. It needs equations with bounded slopes
/// by them, such as a loop that is linear in its unknowns, or one that is monotone in a single column. Loses no
/// solution. False if the box has none.
bool bound_vast_columns(const Circuit& circuit, Box& box);

}  // namespace settle
