#pragma once
#include "runtime/bounds/linearization.h"

namespace settle {

/// Moves each column in which `end` is proved monotone to the limit of its domain that favours the end. False if the
/// box does not reach that limit. `slopes` must hold at the solutions in the box.
///
/// This loses solutions, but none that is the best of the whole problem: from a lost one, that column can be moved a
/// little, with the equations and all domains still satisfied, to a better solution.
bool move_to_best_faces(const BoundsProblem& problem, const LinearRows& slopes, End end, Box& box);

}  // namespace settle
