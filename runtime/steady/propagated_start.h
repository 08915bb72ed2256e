#pragma once
#include "runtime/steady/problem.h"

namespace settle {

/// Makes a start consistent, as tearing would: where an equation gives an unknown explicitly, such as a density from a
/// pressure and an enthalpy, the unknown takes that value in place of its own start, which is often a mere default.
/// False if nothing changed.
bool propagate_start(Problem& problem, std::span<double> x);

}  // namespace settle
