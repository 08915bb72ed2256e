#pragma once
#include "runtime/bounds/lifted_system.h"

namespace settle {

/// Gives each product and each curve in `circuit` a node of its own, and so each sum on which one acts. The system has
/// the same solutions. `point` has a value for each column, and receives those of the new nodes.
///
/// The circuit must have been through `use_plain_operations`, and have a row for each column that is no parameter.
[[nodiscard]] LiftedSystem lift(const Circuit& circuit, std::vector<int> parameters, Solution& point);

}  // namespace settle
