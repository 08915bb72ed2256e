#include "runtime/kernel/engine_code.h"

namespace settle {

template class Solver<double>;
template const Engine& engine_for<double>();

}  // namespace settle
