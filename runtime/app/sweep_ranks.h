#pragma once
// A sweep over ranks. They take the chunks in turns, and rank 0 collects them in order.
#include "runtime/app/ranks.h"
#include "runtime/app/sweep.h"

namespace settle {

/// On rank 0, or in a process without ranks: hands all chunks to `deliver` in order, and returns their total.
/// Throws EnvironmentError if another rank fails, or was given another sweep.
SweepTally collect_chunks(const Sweep& sweep, const ChunkSink& deliver);

/// On any other rank, within `serve`.
void supply_chunks(const Sweep& sweep);

}  // namespace settle
