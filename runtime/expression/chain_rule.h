#pragma once
#include "runtime/expression/differentiate.h"

namespace settle {

/// The slope of `node`, given the slope of any node under it. It is 0 for an atom.
[[nodiscard]] Expr chain_rule(Expr node, const std::function<Expr(Expr)>& slope_of, SlopeForm form);

}  // namespace settle
