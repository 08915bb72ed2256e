#pragma once
// Calls that stay calls. A function's body is elaborated once on placeholders, and a call puts its arguments in.
#include "compiler/flatten/function.h"

namespace settle::flattening {

/// Like `inline_call`, which it falls back to unless calls are kept and the body works on placeholders. So errors in
/// the model are always found by inlining.
[[nodiscard]] std::vector<Value> call_function(ClassEntry& callee, Arguments arguments, const Call& call);

}  // namespace settle::flattening
