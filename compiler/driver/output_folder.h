#pragma once
#include <string>
#include <vector>

#include "compiler/codegen/generate.h"

namespace settle {

/// Brings the generated files in `folder` up to date. Those that are right already keep their time, and those that
/// are no longer generated are removed. A hidden list in the folder records what was written.
///
/// Throws UsageError, before it changes anything, if it would overwrite a file that it did not write, or that has been
/// edited since.
void update_folder(const std::string& folder, const std::vector<GeneratedFile>& files);

/// Whether the file is absent, or as `update_folder` wrote it.
[[nodiscard]] bool may_write(const std::string& folder, const std::string& name);

}  // namespace settle
