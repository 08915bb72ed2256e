#pragma once
// The files of an emitted project.
#include <string>
#include <vector>

#include "compiler/codegen/generate.h"
#include "compiler/driver/installation.h"
#include "compiler/syntax/library.h"

namespace settle {

/// What was generated for the model.
[[nodiscard]] std::vector<GeneratedFile> own_sources(const GeneratedCode& code);

/// The same, with the runtime that it needs, a CMakeLists.txt, the model, a README and the licence: a project for
/// `folder` that builds where Settle is not installed.
[[nodiscard]] std::vector<GeneratedFile> standalone_project(const GeneratedCode& code, const Library& library,
                                                            const Installation& settle, const std::string& folder);

/// A rule for Make or Ninja which says that `outputs` are made from `inputs`.
[[nodiscard]] std::string dependency_rule(const std::vector<std::string>& outputs,
                                          const std::vector<std::string>& inputs);

}  // namespace settle
