#include "runtime/model/settings.h"

#include <algorithm>
#include <cmath>

#include "runtime/number/decimal.h"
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
  // A proof would take such a number for the short one that it was read as.
  const auto outward = [&](std::string_view digits, double value, double side) {
    const bool is_misread = declaration.type == Type::real && is_exact_decimal(value) && is_cut_short(digits, value);
    return is_misread ? value + side * (std::nextafter(std::abs(value), HUGE_VAL) - std::abs(value)) : value;
  };
  return {symbol, outward(text.substr(0, colon), *low, -1), outward(text.substr(colon + 1), *high, 1)};
}

/// Splits `{a, {b, c}}` at the commas of its outermost level.
std::vector<std::string_view> elements_in(std::string_view array) {
  std::vector<std::string_view> elements;
  std::size_t begin = 1;
  int depth = 0;
  for (std::size_t at = 1; at < array.size(); ++at) {
    if ((array[at] == ',' && depth == 0) || at + 1 == array.size()) {
      elements.push_back(trimmed(array.substr(begin, at - begin)));
      begin = at + 1;
    }
    depth += array[at] == '{' ? 1 : array[at] == '}' ? -1 : 0;
  }
  return elements;
}

bool is_array(std::string_view text) { return text.starts_with('{') && text.ends_with('}'); }

/// `opening` is the array's name with the subscripts so far, as in `G[2,`.
void add_elements(const std::string& opening, std::string_view array, std::vector<std::string>& assignments) {
  constexpr std::ptrdiff_t most_dimensions = 32;
  int number = 0;
  for (const std::string_view element : elements_in(array)) {
    if (is_array(element) && std::ranges::count(opening, ',') < most_dimensions) {
      add_elements(concat(opening, ++number, ","), element, assignments);
    } else {
      assignments.push_back(concat(opening, ++number, "]=", element));
    }
  }
}

void require_all_elements(const FlatModel& model, const std::string& name, std::size_t given) {
  const std::string opening = name + "[";
  const auto count = static_cast<std::size_t>(std::ranges::count_if(model.variables, [&](const Variable& each) {
    return each.name.starts_with(opening) && each.name.find(']', opening.size()) + 1 == each.name.size();
  }));
  if (count != 0 && count != given)
    throw UsageError(concat("'", name, "' has ", counted(count, "element"), ", but is given ", given));
}

/// False if it is no String parameter.
bool check_text(const FlatModel& model, const std::string& name, std::string_view text) {
  const auto found = std::ranges::find(model.texts, name, &TextParameter::name);
  if (found == model.texts.end()) return false;
  if (found->value == without_quotes(text)) return true;
  throw UsageError(concat("'", name, "' is a String, so this simulator holds it at \"", found->value,
                          "\"; give it to settle with --set to compile anew"));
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
                          "(start = ...) and not = ...; a state's first value is set as ", name, ".start"));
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

std::string_view without_quotes(std::string_view text) {
  return text.size() >= 2 && text.starts_with('"') && text.ends_with('"') ? text.substr(1, text.size() - 2) : text;
}

std::vector<std::string> element_by_element(const std::string& assignment) {
  const auto [name, text] = split_assignment(assignment);
  if (!is_array(text)) return {assignment};
  std::vector<std::string> assignments;
  add_elements(name + "[", text, assignments);
  return assignments;
}

Settings parse_settings(const FlatModel& model, std::span<const std::string> assignments) {
  Settings settings;
  for (const std::string& whole : assignments) {
    const auto [whole_name, whole_text] = split_assignment(whole);
    if (check_text(model, whole_name, whole_text)) continue;
    const std::vector<std::string> elements = element_by_element(whole);
    if (is_array(whole_text)) require_all_elements(model, whole_name, elements.size());
    for (const std::string& assignment : elements) {
      const auto [name, text] = split_assignment(assignment);
      const Expr found = find_symbol(model, name);
      const bool is_built_in = model.role_of(found) == Role::structural &&
                               parse_value(model, found, text) == model.variable_of(found).value.value();
      if (!is_built_in) settings.push_back(parse_range(model, settable_symbol(model, name), text));
    }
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
