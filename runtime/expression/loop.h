#pragma once
#include <vector>

#include "runtime/expression/expr.h"

namespace settle {

/// A `while` whose number of passes is known only at run time. Its `locals` start at `first`, and for as long as
/// `condition` holds they all take their `next` values at once. Nested loops need distinct locals.
struct WhileLoop {
  std::vector<Expr> locals;
  std::vector<Expr> first;
  Expr condition;
  std::vector<Expr> next;
};

/// A loop that goes on for longer than this has no value.
inline constexpr int most_loop_passes = 1'000'000;

/// The last value of each local.
[[nodiscard]] std::vector<Expr> results_of(const WhileLoop& loop);

/// Takes an `Op::loop` apart.
[[nodiscard]] WhileLoop parts_of(Expr loop);

/// The largest parts of a loop's condition and next values that stay the same in every pass.
[[nodiscard]] std::vector<Expr> invariants_of(const WhileLoop& loop);

}  // namespace settle
