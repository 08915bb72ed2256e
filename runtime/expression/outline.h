#pragma once
// Outlining, the reverse of inlining: from a function's formulas to definitions and calls.
#include "runtime/expression/function.h"

namespace settle {

/// The results of `whole` as formulas in its inputs that hold no loop. Here a result need not use every input.
///
/// Results of a few operations stay as they are. The others become calls, of one definition for each set of inputs
/// that they use. A definition that the graph has from an earlier outlining is used again.
[[nodiscard]] std::vector<Expr> outline(const FunctionDefinition& whole);

}  // namespace settle
