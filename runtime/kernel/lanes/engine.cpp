// Part of runtime/kernel/engine.h
#include "runtime/number/lanes.h"
// The engine's templates need the lanes' functions to be declared.
#include "runtime/kernel/engine_code.h"

#define SETTLE_ENGINE_NAME(set) set##_engine
#define SETTLE_ENGINE_NAME_EXPANDED(set) SETTLE_ENGINE_NAME(set)

namespace settle {

constinit const Engine SETTLE_ENGINE_NAME_EXPANDED(SETTLE_LANES) = EngineCode<Lanes>::engine();

}  // namespace settle
