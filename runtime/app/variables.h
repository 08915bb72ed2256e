#pragma once
// How answers show a model's variables.
#include <span>
#include <string>
#include <vector>

#include "runtime/model/flat_model.h"

namespace settle {

/// What an answer lists as variables: unknowns and inputs.
constexpr bool is_variable(Role role) { return is_unknown(role) || role == Role::input; }

/// For people: a rounded number, `true`, `false`, an enumeration's literal, or `?` for NaN.
[[nodiscard]] std::string value_in_words(const Declaration& declaration, double value);

/// The variables and parameters in `lists`, each a list of names with commas between them. The name of an array or a
/// component stands for the variables in it. Each comes once. Throws UsageError, with a suggestion.
[[nodiscard]] std::vector<Expr> symbols_named(const FlatModel& model, std::span<const std::string> lists);

}  // namespace settle
