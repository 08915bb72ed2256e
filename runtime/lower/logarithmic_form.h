#pragma once
#include <vector>

#include "runtime/model/equation_system.h"

namespace settle {

/// Each equation as log(positive terms) = log(negative terms), unless all its terms have one sign. The unknowns are
/// taken to be positive.
[[nodiscard]] std::vector<Equation> in_logarithms(const EquationSystem& block);

}  // namespace settle
