// Part of runtime/app/ranks.h
// Nothing else may be defined here: the linker must be free to leave this file out in favour of runtime/mpi.
#include "runtime/app/ranks.h"

namespace settle {

std::unique_ptr<Ranks> join_ranks() { return nullptr; }

}  // namespace settle
