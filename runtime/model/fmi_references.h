#pragma once
// What an FMU's description and its binary must agree on. References go by the names, so that
// they stay the same when declarations move.
#include <algorithm>
#include <numeric>

#include "runtime/expression/walk.h"
#include "runtime/model/flat_model.h"
#include "runtime/support/digest.h"

namespace settle::fmi {

inline constexpr unsigned time_reference = 0;
inline constexpr const char* error_category = "logStatusError";
inline constexpr const char* warning_category = "logStatusWarning";

/// The numbers of the variables whose value references are 1, 2 and so on.
[[nodiscard]] inline std::vector<int> variables_by_reference(const FlatModel& model) {
  std::vector<int> numbers(model.variables.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  std::ranges::sort(numbers, {}, [&](int number) -> const std::string& { return model.variables[number].name; });
  return numbers;
}

[[nodiscard]] inline std::string instantiation_token(const FlatModel& model) {
  Digest digest;
  digest.add(model.name);
  for (const int number : variables_by_reference(model)) digest.add(model.variables[number].name);
  return digest.hex();
}

/// A parameter that follows others is calculated, and cannot be set.
[[nodiscard]] inline bool can_be_set(const FlatModel& model, const Variable& variable) {
  const Role role = model.declaration_of(variable).role;
  const auto is_parameter = [&](Expr atom) {
    return atom.op() == Op::symbol && model.role_of(atom) == Role::parameter;
  };
  const bool follows = variable.value.exists() && std::ranges::any_of(atoms_in(variable.value), is_parameter);
  return role == Role::input || (role == Role::parameter && !follows);
}

}  // namespace settle::fmi
