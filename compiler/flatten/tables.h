#pragma once
// Blocks of our own stand in for the standard library's table blocks, so that they need none of its C.
#include "compiler/flatten/instance.h"
#include "compiler/syntax/library.h"

namespace settle::flattening {

void add_table_packages(Library& library);

/// The class to use for `original`, a member of `package`: itself, unless it is one of the library's table blocks.
[[nodiscard]] const ast::Class& stand_in_for(const ast::Class& original, Scope& package);

/// Fails, at the component's declaration, if the instance is a table block whose table cannot be made.
void check_table(Instance& instance);

}  // namespace settle::flattening
