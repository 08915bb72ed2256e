#pragma once
#include <functional>
#include <string>

#include "runtime/expression/expr.h"

namespace settle {

/// Gives an identifier for an atom or a local, or nothing for one that says little about a formula.
using LeafNamer = std::function<std::string(Expr leaf)>;

/// What an engineer might call this part of the formula for `owner`: `log_p1`, `per_rho`, `h_below_hLiq`, `v1_term`.
[[nodiscard]] std::string name_for_part(Expr part, std::string_view owner, const LeafNamer& name_leaf);

}  // namespace settle
