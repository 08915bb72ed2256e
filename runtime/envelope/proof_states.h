#pragma once
#include "runtime/dynamics/dynamic_system.h"
#include "runtime/model/settings.h"

namespace settle {

/// For each unknown, how many of its derivatives a proof takes as states. Unlike a simulation, it cannot change them on
/// the way, and it cannot warn of an impulse. So it throws InputError where an equation that ties states together is
/// not linear in them, or may jump. The `signals` are the inputs that may change at any time.
[[nodiscard]] std::vector<int> states_for_proofs(const FlatModel& model, const DynamicSystem& dynamic,
                                                 std::span<const Expr> signals);

}  // namespace settle
