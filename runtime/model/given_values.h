#pragma once
// Parameters and inputs for the engines that work on expressions. Those that run a program use program/givens.h.
#include "runtime/expression/point.h"
#include "runtime/expression/walk.h"
#include "runtime/model/settings.h"

namespace settle {

/// Its binding, or else its start.
[[nodiscard]] Expr declared_value(const FlatModel& model, Expr symbol);

/// Each given symbol as an expression in the `free` ones alone, which stand for themselves. A setting replaces a
/// value by the literal of its nominal; those that depend on it follow. An input has its start. Marks stay.
[[nodiscard]] ExprMap<Expr> given_in_terms_of(const FlatModel& model, const Settings& settings,
                                              std::span<const Expr> free);

/// The nominal value of every given symbol. Throws as `check_given` does.
[[nodiscard]] Point given_values(const FlatModel& model, const Settings& settings);

/// Of the Real inputs that a proof cannot let vary, as they have no range.
[[nodiscard]] std::vector<Diagnostic> warnings_about_held_inputs(const FlatModel& model, const Settings& settings);

}  // namespace settle
