#pragma once
#include "compiler/syntax/ast.h"
#include "compiler/syntax/source.h"

namespace settle {

/// How deep expressions, clauses, modifications and classes may lie inside each other. Later passes recurse as deep.
inline constexpr int deepest_nesting = 1000;

/// The syntax tree of a Modelica file. Time and memory grow in proportion to the text.
/// Throws InputError with the syntax errors, in the file's order: the first, and those that do not follow from it.
[[nodiscard]] ast::StoredDefinition parse(const Source& source);

}  // namespace settle
