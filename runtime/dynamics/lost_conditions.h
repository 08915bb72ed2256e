#pragma once

#include "runtime/dynamics/dynamic_system.h"

namespace settle {

/// A comparison has no value where a side has none, as in sqrt(p) > 2 for a negative p, and doubles would hide that.
/// These hold for as long as no such comparison decides anything. A behaviour ends where one fails.
[[nodiscard]] std::vector<Assertion> conditions_have_values(const DynamicSystem& dynamic);

}  // namespace settle
