// Part of runtime/kernel/engine.h
#include "runtime/kernel/engine_code.h"

namespace settle {

constinit const Engine scalar_engine = EngineCode<double>::engine();

}  // namespace settle
