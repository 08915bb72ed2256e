#pragma once
#include "runtime/dynamics/dynamic_system.h"
#include "runtime/model/settings.h"

namespace settle {

/// For each unknown, how many of its derivatives a proof takes as states. Unlike a simulation, it cannot change them on
/// the way, so it ends where they no longer fix the others. Nor can it warn of an impulse, so it throws InputError
/// where an equation that ties states together may jump. The `signals` are the inputs that may change at any time.
[[nodiscard]] std::vector<int> states_for_proofs(const FlatModel& model, const DynamicSystem& dynamic,
                                                 std::span<const Expr> signals);

}  // namespace settle
