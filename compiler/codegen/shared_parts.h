#pragma once
#include <span>
#include <string>

#include "compiler/codegen/formula_printer.h"

namespace settle {

/// Names, in `printer`, the parts of `roots` that are large and shared, or that would make a statement too long, and
/// gives the statements that define them. Without it, text could grow with the square of a model's size, or faster.
[[nodiscard]] std::string define_shared_parts(std::span<const Expr> roots, FormulaPrinter& printer);

}  // namespace settle
