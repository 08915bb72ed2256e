#pragma once
// What `emit` and `build` share.
#include <string>

#include "compiler/codegen/generate.h"
#include "compiler/driver/verbs.h"

namespace settle {

/// The value of `-o`. Throws UsageError if there is none.
[[nodiscard]] std::string required_output(const Invocation& invocation, std::string_view what);

/// Throws UsageError if `output` is one of the files that the model was read from.
void refuse_to_overwrite_sources(const Invocation& invocation, const std::string& output);

/// The code of a simulator that lives on without this command line, so what `--set` gives become its defaults.
[[nodiscard]] GeneratedCode standalone_code(const Invocation& invocation, Layout layout);

}  // namespace settle
