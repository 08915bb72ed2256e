#include "runtime/app/variables.h"

#include <cmath>

#include "runtime/expression/walk.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// The commas in `G[1,2]` and `'a,b'` separate nothing. Spaces count only in quotes.
std::vector<std::string> split_names(std::string_view list) {
  std::vector<std::string> names(1);
  int depth = 0;
  bool quoted = false;
  bool escaped = false;
  for (const char letter : list) {
    if (letter == '\'' && !escaped) quoted = !quoted;
    escaped = letter == '\\' && !escaped;
    if (!quoted) depth += letter == '[' ? 1 : letter == ']' ? -1 : 0;
    if (letter == ',' && !quoted && depth == 0) {
      names.emplace_back();
    } else if (letter != ' ' || quoted) {
      names.back() += letter;
    }
  }
  return names;
}

bool lies_in(std::string_view name, std::string_view whole) {
  return name.size() > whole.size() && name.starts_with(whole) &&
         (name[whole.size()] == '.' || name[whole.size()] == '[');
}

/// An array of nothing but parameters stands for those.
std::vector<Expr> symbols_under(const FlatModel& model, const std::string& name) {
  std::vector<Expr> variables;
  std::vector<Expr> parameters;
  for (int i = 0; i < std::ssize(model.variables); ++i) {
    const Variable& variable = model.variables[i];
    if (variable.name == name) return {symbol(i)};
    if (!lies_in(variable.name, name)) continue;
    (is_variable(model.declaration_of(variable).role) ? variables : parameters).push_back(symbol(i));
  }
  if (!variables.empty()) return variables;
  if (!parameters.empty()) return parameters;
  const auto meant = closest_name(name, names_of(model, symbols_where(model, [](Role) { return true; })));
  throw UsageError(
      concat(model.name, " has no variable '", name, "'", meant ? concat("; did you mean '", *meant, "'?") : ""));
}

}  // namespace

std::vector<Expr> symbols_named(const FlatModel& model, std::span<const std::string> lists) {
  std::vector<Expr> symbols;
  ExprSet seen;
  for (const std::string& list : lists) {
    for (const std::string& name : split_names(list)) {
      for (const Expr found : symbols_under(model, name)) {
        if (seen.insert(found).second) symbols.push_back(found);
      }
    }
  }
  return symbols;
}

std::string value_in_words(const Declaration& declaration, double value) {
  constexpr int digits_of_whole_number = 16;
  if (std::isnan(value)) return "?";
  if (declaration.type == Type::boolean) return value != 0 ? "true" : "false";
  if (declaration.type == Type::enumeration && value >= 1 &&
      value <= static_cast<double>(declaration.literals.size())) {
    return declaration.literals[static_cast<std::size_t>(value) - 1];
  }
  if (value == 0) return "0";  // and never -0
  return declaration.type == Type::real ? rounded_digits(value) : rounded_digits(value, digits_of_whole_number);
}

}  // namespace settle
