#pragma once
#include "compiler/flatten/evaluate.h"

namespace settle::flattening {

/// The range of `for i loop`: that of each dimension which `i` alone is a subscript of in `body`.
/// Fails if there is no such dimension, or if they differ.
[[nodiscard]] Value implied_range(const ast::Iterator& iterator, LoopBody body, const Context& context);

}  // namespace settle::flattening
