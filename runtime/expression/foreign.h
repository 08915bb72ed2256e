#pragma once
// C functions that are called as they are. Like a `while`, they have values on doubles only.
#include <functional>
#include <string>
#include <vector>

#include "runtime/expression/expr.h"

namespace settle {

struct ForeignFunction {
  std::string name;  ///< in the user's C
  int entry = 0;     ///< which of the model's wrappers calls it
  int result_count = 0;
  std::function<void(const double* arguments, double* results)> run;
};

/// `function` is from `Graph::add_function`.
[[nodiscard]] Expr foreign_call(int function, std::span<const Expr> arguments);
[[nodiscard]] Expr result_of(Expr call, int result);

/// Of an `Op::foreign` in the current graph.
[[nodiscard]] const ForeignFunction& function_of(Expr call);

/// One call at a time, because C code may keep state. If an argument has no value, there is no call and no result.
void run_foreign(const ForeignFunction& function, std::span<const double> arguments, double* results);

/// Of a result by one argument, counted from 0: a central difference, or a one-sided one at the edge of its domain.
[[nodiscard]] Expr difference_quotient(Expr result, std::size_t argument);

}  // namespace settle
