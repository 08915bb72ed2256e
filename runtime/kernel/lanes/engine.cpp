#include "runtime/number/lanes.h"
// The engine's templates need the lanes' functions to be declared.
#include "runtime/kernel/engine_code.h"

namespace settle {

template class Solver<Lanes>;
template const Engine& engine_for<Lanes>();

}  // namespace settle
