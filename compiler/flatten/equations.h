#pragma once
// From bindings and sections to the scalar equations of the world's model.
#include "compiler/flatten/connections.h"

namespace settle::flattening {

/// Adds the equation of a variable's binding, if it has one.
void flatten_binding(Component& variable);

/// Adds the equations and algorithms that the instance declares or inherits. Faults are kept in the world.
void flatten_sections(Instance& instance, Connections& connections);

}  // namespace settle::flattening
