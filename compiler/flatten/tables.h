#pragma once
// The standard library's table blocks rest on external objects. Blocks written in plain Modelica stand in for them.
#include "compiler/flatten/instance.h"
#include "compiler/syntax/library.h"

namespace settle::flattening {

void add_table_packages(Library& library);

/// The class to use for `original`, a member of `package`: itself, unless it is one of the library's table blocks.
[[nodiscard]] const ast::Class& stand_in_for(const ast::Class& original, Scope& package);

/// Fails, at the component's declaration, if the instance is a table block with settings that the stand-in lacks.
void check_table(Instance& instance);

}  // namespace settle::flattening
