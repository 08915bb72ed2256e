#pragma once
#include <vector>

#include "compiler/codegen/generate.h"
#include "compiler/driver/installation.h"

namespace settle {

/// The files of the runtime that a simulator with these verbs and its library need: the verbs' sources, all that they
/// include, and the sources of those headers. A source belongs to the header of its name, or to the one that its first
/// line names: `// Part of runtime/steady/rung.h`.
[[nodiscard]] std::vector<GeneratedFile> runtime_files(const VerbChoice& verbs, const Installation& settle);

}  // namespace settle
