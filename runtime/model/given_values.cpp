#include "runtime/model/given_values.h"

#include <algorithm>
#include <cmath>

#include "runtime/expression/tape.h"
#include "runtime/support/text.h"

namespace settle {

Expr declared_value(const FlatModel& model, Expr symbol) {
  const Expr value = model.variable_of(symbol).value;
  return value.exists() ? value : default_start(model, symbol);
}

ExprMap<Expr> given_in_terms_of(const FlatModel& model, const Settings& settings, std::span<const Expr> free) {
  ExprMap<Expr> resolved;
  for (const Setting& setting : settings) resolved[setting.symbol] = setting.nominal();
  for (const Expr symbol : free) resolved[symbol] = symbol;

  // A symbol rests on its declared value, so this order has each parameter after those that it needs.
  ExprMap<Expr> declared;
  const std::vector<Expr> order = post_order_by(symbols_where(model, is_given), [&](Expr node) {
    if (node.op() != Op::symbol || resolved.contains(node) || !is_given(model.role_of(node))) return node.arguments();
    return std::span<const Expr>(&declared.emplace(node, declared_value(model, node)).first->second, 1);
  });
  Rewriter resolve = substitution(resolved);
  for (const Expr node : order) {
    const auto value = declared.find(node);
    if (value != declared.end()) resolved.emplace(node, resolve(value->second));
  }
  return resolved;
}

Point given_values(const FlatModel& model, const Settings& settings) {
  const std::vector<Expr> symbols = symbols_where(model, is_given);
  const ExprMap<Expr> resolved = given_in_terms_of(model, settings, {});
  std::vector<Expr> expressions;
  expressions.reserve(symbols.size());
  for (const Expr symbol : symbols) expressions.push_back(resolved.at(symbol));
  const std::vector<double> values = evaluate(expressions, Point());

  Point point;
  for (std::size_t k = 0; k < symbols.size(); ++k) point.set(symbols[k], values[k]);
  const auto check = [&](Expr symbol) {
    const Variable& variable = model.variable_of(symbol);
    check_given(model, settings, symbol.index(), point[symbol],
                variable.min.exists() ? evaluate(variable.min, point) : -HUGE_VAL,
                variable.max.exists() ? evaluate(variable.max, point) : HUGE_VAL);
  };
  for (const Setting& setting : settings) check(setting.symbol);
  std::ranges::for_each(symbols, check);
  return point;
}

std::vector<Diagnostic> warnings_about_held_inputs(const FlatModel& model, const Settings& settings) {
  const Point givens = given_values(model, settings);
  std::vector<Diagnostic> warnings;
  for (const Expr input : symbols_where(model, [](Role role) { return role == Role::input; })) {
    const Variable& variable = model.variable_of(input);
    if (variable.min.exists() || variable.max.exists() || setting_of(settings, input) != nullptr) continue;
    if (model.declaration_of(input).type != Type::real) continue;
    warnings.push_back(
        {.place = model.declaration_of(input).place,
         .message = concat("the input '", variable.name, "' has no min or max, so it is held at ", givens[input]),
         .severity = Severity::warning});
  }
  return warnings;
}

}  // namespace settle
