#pragma once
#include <optional>

#include "runtime/steady/block_sequence.h"

namespace settle {

/// See `Ladder::find_lost_digits`. The context's frame holds the solution that `blocks` found, and keeps it.
[[nodiscard]] std::optional<Diagnostic> follow_rounding_errors(SolveContext& context, const BlockSequence& blocks);

}  // namespace settle
