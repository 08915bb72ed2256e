#pragma once
#include "runtime/bounds/branch.h"
#include "runtime/bounds/piece_ends.h"

namespace settle {

/// Covers the prover's box with pieces of the branch through `operating_point`, and then cuts those in which a goal of
/// `findings` is still open, the worst first.
[[nodiscard]] BranchRanges search_branch(PieceProver& prover, const Solution& operating_point, const Circuit& circuit,
                                         BranchFindings& findings, const RangeOptions& options,
                                         const TimeLimit& time_limit);

}  // namespace settle
