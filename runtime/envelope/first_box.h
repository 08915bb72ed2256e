#pragma once
#include "runtime/envelope/automaton.h"

namespace settle::inequalities {

/// Where behaviours are at the start, before its event. `domain` has the ranges of the numbers and the inputs. The
/// unknowns of loops are on the branch of the nominal behaviour. Throws Obstacle if something has no bound.
[[nodiscard]] Box first_box(const Automaton& automaton, Box domain, double time);

}  // namespace settle::inequalities
