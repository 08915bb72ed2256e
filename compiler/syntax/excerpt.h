#pragma once
#include <span>
#include <string>

#include "compiler/syntax/library.h"
#include "runtime/support/error.h"

namespace settle {

/// The diagnostics for a terminal, each place followed by its line from `library` with a caret under it.
/// The text stays within a few screens: long lines and messages are cut, and what is left out is counted.
[[nodiscard]] std::string with_excerpts(std::span<const Diagnostic> diagnostics, const Library& library);

}  // namespace settle
