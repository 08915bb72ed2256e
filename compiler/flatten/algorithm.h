#pragma once
// Statements, run on expressions instead of numbers.
#include "compiler/flatten/assignment.h"

namespace settle::flattening {

/// What the variables in `store` hold after the statements. A condition that is open until run time gives a select,
/// and a loop whose passes are not known gives a WhileLoop; so does a long `for` in a function that is kept.
/// Other loops are unrolled.
[[nodiscard]] Store execute(std::span<const ast::Clause> statements, Store store, const Context& context);

}  // namespace settle::flattening
