#pragma once
#include "compiler/flatten/builtins.h"

namespace settle::flattening {

/// `cardinality(c)`: how many connect equations of the whole model name the connector. They are counted when it is
/// first asked for, which fails if the model's components are not all known by then.
[[nodiscard]] Value cardinality(const Call& call);

}  // namespace settle::flattening
