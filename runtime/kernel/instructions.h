#pragma once
#include "runtime/kernel/engine.h"

namespace settle {

/// The widest that this CPU can run, and that the program has code for unless it is interpreted.
/// The environment's SETTLE_INSTRUCTIONS can name a narrower one.
[[nodiscard]] NumberType widest_number_type(const Program& program);

[[nodiscard]] bool cpu_runs(NumberType type);

[[nodiscard]] const Engine& engine_for(NumberType type);

}  // namespace settle
