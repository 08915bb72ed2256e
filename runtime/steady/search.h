#pragma once
#include <functional>

#include "runtime/model/kinds.h"
#include "runtime/steady/problem.h"

namespace settle {

/// Sees where a method ended, and whether it took that for a root. True ends the search.
using Acceptor = std::function<bool(std::span<double> x, bool arrived)>;

/// One method, from `x`, which it changes. Bracketing does nothing unless there is just one unknown.
bool search(Problem& problem, LoopMethod method, std::span<double> x, const Acceptor& accept);

/// Each method in turn, `first` first, from the start values. `x` is the room that they work in.
bool search_from_start(Problem& problem, LoopMethod first, std::span<double> x, const Acceptor& accept);

}  // namespace settle
