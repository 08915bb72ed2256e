#pragma once
#include "runtime/lower/family_source.h"

namespace settle {

/// See `source_of`. Values may change in their last bits.
void optimize_for_a_plan(FamilySource& source);

/// Roughly in additions, without its operands.
[[nodiscard]] int cost_of(Op op);

}  // namespace settle
