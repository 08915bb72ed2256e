#pragma once
#include "compiler/flatten/instance.h"

namespace settle::flattening {

/// The model of that dotted name, or the last one in the first file if the name is empty. Throws UsageError if the
/// name is not a model's, and InputError if the file has none.
[[nodiscard]] ClassEntry& find_model(World& world, const std::string& name);

}  // namespace settle::flattening
