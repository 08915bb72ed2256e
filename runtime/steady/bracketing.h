#pragma once
#include <functional>

#include "runtime/steady/problem.h"

namespace settle {

/// For a problem with one unknown. Scans outward from `start`, within the bounds and up to the edges of the functions'
/// domains, and narrows each change of sign to neighbouring doubles. `accept` sees the places, nearest first, until it
/// takes one; a jump and a pole change sign too. With a finite `reach`, the scan is coarse and goes only that far.
bool bracket_root(Problem& problem, double start, const std::function<bool(double)>& accept, double reach = HUGE_VAL);

}  // namespace settle
