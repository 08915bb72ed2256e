#pragma once
#include <optional>
#include <string_view>
#include <vector>

#include "runtime/expression/point.h"
#include "runtime/expression/walk.h"
#include "runtime/model/flat_model.h"

namespace settle {

/// What a user gave a parameter or an input: one value, or a range.
struct Setting {
  Expr symbol;
  double low = 0;
  double high = 0;

  [[nodiscard]] double nominal() const { return low == high ? low : low / 2 + high / 2; }
};

/// A later setting of the same symbol wins.
using Settings = std::vector<Setting>;

/// The one that wins, or null.
[[nodiscard]] const Setting* setting_of(const Settings& settings, Expr symbol);

/// The two sides of `NAME=TEXT`, where the name may be quoted. Throws UsageError.
[[nodiscard]] std::pair<std::string, std::string> split_assignment(std::string_view assignment);

/// The parameter or input called `name`. Throws UsageError, with a suggestion, if it is unknown or cannot be set.
[[nodiscard]] Expr settable_symbol(const FlatModel& model, std::string_view name);

/// A number, `true`, `false` or an enumeration literal, if it suits the symbol's type.
[[nodiscard]] std::optional<double> parse_value(const FlatModel& model, Expr symbol, std::string_view text);

/// Reads `NAME=VALUE` and `NAME=LOW:HIGH`. A structural parameter may only be given the value that it has, and then
/// yields no setting. Throws UsageError.
[[nodiscard]] Settings parse_settings(const FlatModel& model, std::span<const std::string> assignments);

/// Each given symbol as an expression in the `free` ones alone, which stand for themselves. A setting replaces a
/// value by the literal of its nominal; those that depend on it follow. An input has its start. Marks stay.
[[nodiscard]] ExprMap<Expr> given_in_terms_of(const FlatModel& model, const Settings& settings,
                                              std::span<const Expr> free);

/// The nominal value of every given symbol. Throws InputError if one is not a finite number or lies outside its own
/// min and max, or UsageError if it was a setting that does.
[[nodiscard]] Point given_values(const FlatModel& model, const Settings& settings);

}  // namespace settle
