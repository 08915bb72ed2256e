#pragma once
// Whether one thing may stand in for another: a redeclaration for what it replaces, an inner for an outer.
// A class fits if it is of the same built-in type, or has every public member by name. Each check fails with a Fault.
#include "compiler/flatten/instance.h"

namespace settle::flattening {

/// Does nothing for a component that is neither replaceable nor redeclared.
void check_replacement(Component& component);

/// The same for those of the instance's classes that have been used.
void check_replaced_classes(Instance& instance);

/// Also fails if the inner one is missing and cannot be supplied.
void check_outer(Component& outer);

}  // namespace settle::flattening
