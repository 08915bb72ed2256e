#pragma once
// Questions about a whole unit of C.
#include "compiler/foreign/c_unit.h"

namespace settle::foreign {

/// Is a variable with static storage const, or else never written nor given to what could write it?
[[nodiscard]] bool never_changes(const clang::VarDecl& variable);

/// Throws CError if `function` needs a function or a variable that neither the unit nor the C library defines.
void require_definitions(const CUnit& unit, const clang::FunctionDecl& function);

/// Does the code define the function, or take it from the system?
[[nodiscard]] bool has_function(const CUnit& unit, std::string_view name);

/// The functions that the code declares and leaves to other files.
[[nodiscard]] std::vector<const clang::FunctionDecl*> missing_functions(const CUnit& unit);

}  // namespace settle::foreign
