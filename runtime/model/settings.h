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

/// The value of a String, which may be given with or without double quotes.
[[nodiscard]] std::string_view without_quotes(std::string_view text);

/// `c={4,5}` as `c[1]=4` and `c[2]=5`. Any other assignment stays as it is. Throws UsageError.
[[nodiscard]] std::vector<std::string> element_by_element(const std::string& assignment);

/// Reads `NAME=VALUE`, `NAME=LOW:HIGH` and `NAME={...}`. A structural parameter may only be given the value that it
/// has, and then yields no setting. Throws UsageError.
[[nodiscard]] Settings parse_settings(const FlatModel& model, std::span<const std::string> assignments);

/// Throws InputError if the value of variable `index` is not a finite number between its `min` and `max`, or UsageError
/// if it was a setting that is not.
void check_given(const FlatModel& model, const Settings& settings, int index, double value, double min, double max);

}  // namespace settle
