#pragma once
#include "compiler/syntax/library.h"

namespace settle::flattening {

/// Adds the package Settle, the language's own enumerations, and the little of the standard library that nearly every
/// model uses. Each yields to a class of the same name in the user's files and folders.
void add_built_in_packages(Library& library);

}  // namespace settle::flattening
