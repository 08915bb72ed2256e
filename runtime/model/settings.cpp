#include "runtime/model/settings.h"

#include <algorithm>
#include <cmath>

#include "runtime/support/quoted_names.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

Expr find_symbol(const FlatModel& model, std::string_view name) {
  std::string compact(name);
  if (name.find('\'') == std::string_view::npos) std::erase(compact, ' ');
  const auto found = std::ranges::find(model.variables, compact, &Variable::name);
  if (found != model.variables.end()) return symbol(static_cast<int>(found - model.variables.begin()));

  const std::vector<std::string> names =
      names_of(model, symbols_where(model, [](Role role) { return is_settable(role) || role == Role::structural; }));
  const auto element = std::ranges::find_if(names, [&](const std::string& n) { return n.starts_with(compact + "["); });
  const std::optional<std::string> meant = element != names.end() ? *element : closest_name(compact, names);
  throw UsageError(concat(model.name, " has no parameter or input '", name, "'",
                          meant ? concat("; did you mean '", *meant, "'?") : ""));
}

std::string expected_value(const Declaration& declaration) {
  switch (declaration.type) {
    case Type::integer: return "a whole number";
    case Type::boolean: return "true or false";
    case Type::enumeration: return concat("one of ", join(declaration.literals, ", "));
    default: return "a number";
  }
}

std::string_view trimmed(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  return text;
}

Setting parse_range(const FlatModel& model, Expr symbol, std::string_view text) {
  const std::size_t colon = find_unquoted(text, ':');
  const std::optional<double> low = parse_value(model, symbol, text.substr(0, colon));
  const std::optional<double> high =
      colon == std::string_view::npos ? low : parse_value(model, symbol, text.substr(colon + 1));
  const Declaration& declaration = model.declaration_of(symbol);
  const std::string name = name_of(model, symbol);
  if (!low || !high) throw UsageError(concat("'", name, "' needs ", expected_value(declaration), ", not '", text, "'"));
  if (*low > *high) throw UsageError(concat("the range of '", name, "' must run from low to high, not ", text));
  if (*low != *high && declaration.type != Type::real) {
    throw UsageError(concat("only a Real can have a range, and '", name, "' is none"));
  }
  return {symbol, *low, *high};
}

}  // namespace

const Setting* setting_of(const Settings& settings, Expr symbol) {
  const auto found = std::ranges::find(settings.rbegin(), settings.rend(), symbol, &Setting::symbol);
  return found == settings.rend() ? nullptr : &*found;
}

std::pair<std::string, std::string> split_assignment(std::string_view assignment) {
  const std::size_t sign = find_unquoted(assignment, '=');
  if (sign == std::string_view::npos) throw UsageError(concat("expected NAME=VALUE, not '", assignment, "'"));
  return {std::string(trimmed(assignment.substr(0, sign))), std::string(trimmed(assignment.substr(sign + 1)))};
}

Expr settable_symbol(const FlatModel& model, std::string_view name) {
  const Expr found = find_symbol(model, name);
  const Role role = model.role_of(found);
  if (is_settable(role)) return found;
  if (role == Role::structural) {
    throw UsageError(concat("'", name, "' shapes the model, so this simulator holds it at ",
                            model.variable_of(found).value.value(), "; give it to settle with --set to compile anew"));
  }
  if (role == Role::constant) throw UsageError(concat("'", name, "' cannot be set: it is constant or final"));
  throw UsageError(concat("'", name, "' cannot be set: the equations determine it. An input must be declared with ",
                          "(start = ...) and not = ...; simulate takes a state's first value as ", name, ".start"));
}

std::optional<double> parse_value(const FlatModel& model, Expr symbol, std::string_view text) {
  text = trimmed(text);
  const Declaration& declaration = model.declaration_of(symbol);
  const std::optional<double> number = parse_number(text);
  const bool is_whole = number && *number == std::floor(*number);
  switch (declaration.type) {
    case Type::real: return number;
    case Type::integer: return is_whole ? number : std::nullopt;
    case Type::boolean:
      if (text == "true" || text == "false") return text == "true" ? 1 : 0;
      return number == 0.0 || number == 1.0 ? number : std::nullopt;
    case Type::enumeration:
      for (std::size_t k = 0; k < declaration.literals.size(); ++k) {
        const std::string& literal = declaration.literals[k];
        const auto position = static_cast<double>(k + 1);
        if (text == literal || text.ends_with("." + literal) || number == position) return position;
      }
  }
  return std::nullopt;
}

Settings parse_settings(const FlatModel& model, std::span<const std::string> assignments) {
  Settings settings;
  for (const std::string& assignment : assignments) {
    const auto [name, text] = split_assignment(assignment);
    const Expr found = find_symbol(model, name);
    const bool is_built_in = model.role_of(found) == Role::structural &&
                             parse_value(model, found, text) == model.variable_of(found).value.value();
    if (!is_built_in) settings.push_back(parse_range(model, settable_symbol(model, name), text));
  }
  return settings;
}

void check_given(const FlatModel& model, const Settings& settings, int index, double value, double min, double max) {
  const auto is_own = [&](const Setting& each) { return each.symbol.index() == index; };
  const auto setting = std::find_if(settings.rbegin(), settings.rend(), is_own);
  const bool is_set = setting != settings.rend();
  const double low = is_set ? setting->low : value;
  const double high = is_set ? setting->high : value;
  std::string fault;
  if (!std::isfinite(low)) {
    fault = "has no finite value";
  } else if (low < min) {
    fault = concat("is ", low, ", below its min of ", min);
  } else if (high > max) {
    fault = concat("is ", high, ", above its max of ", max);
  } else {
    return;
  }
  const Variable& variable = model.variables[index];
  const std::string message = concat("'", variable.name, "' ", fault);
  if (is_set) throw UsageError(message);
  throw InputError(model.declaration_of(variable).place, message);
}

}  // namespace settle
