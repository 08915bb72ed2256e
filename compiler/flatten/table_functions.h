#pragma once
// The external functions behind the standard library's tables, which Settle gives formulas instead of calling them.
#include "compiler/flatten/evaluate.h"

namespace settle::flattening {

/// The output of the C function `name`, called with a function's `variables`; nothing if it is none of those.
[[nodiscard]] std::optional<Value> call_table_function(std::string_view name, std::span<Component* const> variables,
                                                       const Context& context, ast::Span span);

}  // namespace settle::flattening
