#pragma once
#include <optional>
#include <vector>

#include "runtime/expression/expr.h"
#include "runtime/number/scalar.h"

namespace settle {

/// A loop that is not unrolled. Its `locals` start at `first`, and for as long as
/// `condition` holds they all take their `next` values at once. Nested loops need distinct locals.
struct WhileLoop {
  std::vector<Expr> locals;
  std::vector<Expr> first;
  Expr condition;
  std::vector<Expr> next;
};

/// A `while` is unrolled as long as its condition is constant, but no further than this.
inline constexpr int most_unrolled_passes = 100'000;

/// The last value of each local.
[[nodiscard]] std::vector<Expr> results_of(const WhileLoop& loop);

/// Takes an `Op::loop` apart.
[[nodiscard]] WhileLoop parts_of(Expr loop);

/// The largest parts of a loop's condition and next values that stay the same in every pass.
[[nodiscard]] std::vector<Expr> invariants_of(const WhileLoop& loop);

/// All that a loop takes from outside: its first values, then its invariants.
[[nodiscard]] std::vector<Expr> operands_of_loop(const WhileLoop& loop);

/// A local that goes from `first` to `last`, which is its value in the last pass. All three numbers are whole.
struct Counter {
  std::size_t local;  ///< its position in the loop's locals
  double first;
  double step;
  double last;  ///< `first - step` if there is no pass
};

/// Of a loop whose condition only compares a counter with a constant.
[[nodiscard]] std::optional<Counter> counter_of(const WhileLoop& loop);

}  // namespace settle
