#pragma once
// The annotations `derivative` and `inverse`. Differentiating an iteration gives the slopes of its steps, which for a
// bisection are zero. So where a function iterates, what it declares is better.
#include "compiler/flatten/function.h"
#include "runtime/expression/differentiate.h"

namespace settle::flattening {

[[nodiscard]] bool declares_slopes(ClassEntry& function);

/// A call whose arguments are constants and open locals.
struct SymbolicCall {
  const Arguments& arguments;
  std::span<const Expr> locals;
  /// The scalars of its outputs: as the caller gets them, and as the body works them out.
  std::span<const Expr> results;
  std::span<const Expr> body;
};

/// Of the results by the locals. Nothing if no annotation gives them, or if it has an error.
[[nodiscard]] std::optional<std::vector<Partial>> declared_slopes(ClassEntry& function, const SymbolicCall& symbolic,
                                                                  const Call& call);

}  // namespace settle::flattening
