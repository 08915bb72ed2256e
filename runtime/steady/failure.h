#pragma once
#include "runtime/steady/block.h"

namespace settle {

/// Why `block` was not solved, from the best attempt of its last solve.
[[nodiscard]] Diagnostic explain_failure_of(Block& block);

}  // namespace settle
