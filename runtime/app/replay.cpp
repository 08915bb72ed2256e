#include "runtime/app/replay.h"

#include <algorithm>

#include "runtime/support/text.h"

namespace settle {

Expr start_set_by(const FlatModel& model, const std::string& assignment) {
  constexpr std::string_view ending = ".start";
  const std::string name = split_assignment(assignment).first;
  if (!name.ends_with(ending)) return {};
  const auto found = std::ranges::find(model.variables, name.substr(0, name.size() - ending.size()), &Variable::name);
  if (found == model.variables.end() || !is_unknown(model.declaration_of(*found).role)) return {};
  return symbol(static_cast<int>(found - model.variables.begin()));
}

Settings set_starts(const FlatModel& model, std::span<const std::string> assignments) {
  Settings starts;
  for (const std::string& assignment : assignments) {
    const Expr unknown = start_set_by(model, assignment);
    if (!unknown.exists()) continue;
    const auto [name, text] = split_assignment(assignment);
    const std::optional<double> value = parse_value(model, unknown, text);
    if (!value) throw UsageError(concat("'", text, "' is no value for '", name, "'"));
    starts.push_back({unknown, *value, *value});
  }
  return starts;
}

}  // namespace settle
