#pragma once
#include <optional>
#include <string_view>

#include "runtime/expression/expr.h"

namespace settle {

/// How tightly an operator binds, from loosest to tightest. Modelica and C++ agree on these, but for `not`.
enum class Precedence { conditional, disjunction, conjunction, relation, sum, product, prefix, power, primary };

struct Notation {
  std::string_view name;      ///< of the function that builds it, or the operator as C++ spells it
  std::string_view modelica;  ///< the same in Modelica
  Precedence precedence = Precedence::primary;
};

[[nodiscard]] Notation notation_of(Op op);

/// Of a function with one argument that has the same name in Modelica and in C.
[[nodiscard]] std::optional<Op> elementary_operation(std::string_view name);

/// A relation reads better with its subject first: `x > 0`, though it is stored as `0 < x`.
[[nodiscard]] bool reads_better_reversed(Expr relation);

}  // namespace settle
