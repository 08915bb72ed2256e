#pragma once
#include <string>
#include <vector>

#include "compiler/codegen/cpp_text.h"
#include "runtime/lower/program_builder.h"

namespace settle {

/// The model's functions and their slopes, as templates on the number type.
struct FunctionCode {
  std::string text;
  std::vector<std::string> names;  ///< by the definitions' numbers; empty for those that are not called
  Identifiers identifiers;         ///< all that code beside them must not hide
};

/// Those that the `formulas` call, directly or not, and the declarations of `c_wrapper_count` wrappers of C code.
/// The linker knows a wrapper as `c_prefix` and `call_1`, and so on.
[[nodiscard]] FunctionCode write_functions(std::span<const Expr> formulas, int c_wrapper_count,
                                           std::string_view c_prefix);

}  // namespace settle
