#include "compiler/flatten/unused_limits.h"

#include <algorithm>

#include "runtime/expression/walk.h"

namespace settle {
namespace {

bool may_break_its_limits(const Variable& parameter) {
  const auto may_be_below = [](Expr value, Expr limit) {
    return value.exists() && limit.exists() &&
           (!value.is_constant() || !limit.is_constant() || value.value() < limit.value());
  };
  return may_be_below(parameter.value, parameter.min) || may_be_below(parameter.max, parameter.value);
}

/// All that the model's statements and unknowns rest on, through the values of parameters too.
ExprSet used_symbols(const FlatModel& model) {
  std::vector<Expr> roots = sides_of(model.equations);
  const auto add = [&](const auto&... each) { (roots.push_back(each), ...); };
  for (const Equation& each : model.initial_equations) add(each.left, each.right);
  for (const Assertion& each : model.assertions) add(each.condition);
  for (const Reinit& each : model.reinits) add(each.condition, each.value);
  for (const Termination& each : model.terminations) add(each.condition);
  for (const ImpureCall& each : model.impure_calls) add(each.condition, each.call);
  for (const Variable& each : model.variables) {
    if (model.declaration_of(each).role > Role::parameter) add(each.start, each.min, each.max, each.nominal);
  }
  ExprSet used;
  std::ignore = post_order_by(roots, [&](Expr node) {
    if (node.op() != Op::symbol) return node.arguments();
    used.insert(node);
    return std::span<const Expr>(&model.variable_of(node).value, 1);
  });
  return used;
}

}  // namespace

void drop_limits_of_unused_parameters(FlatModel& model) {
  std::vector<Expr> parameters =
      symbols_where(model, [](Role role) { return role == Role::constant || role == Role::parameter; });
  std::erase_if(parameters, [&](Expr each) { return !may_break_its_limits(model.variable_of(each)); });
  if (parameters.empty()) return;
  const ExprSet used = used_symbols(model);
  for (const Expr parameter : parameters) {
    Variable& variable = model.variables[parameter.index()];
    if (!used.contains(parameter)) variable.min = variable.max = {};
  }
}

}  // namespace settle
