#include "compiler/flatten/discreteness.h"

#include <algorithm>

#include "compiler/flatten/reference.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

bool changes_between_events(const FlatModel& model, Expr expr) {
  const auto is_leaf = [](Expr node) { return is_atom(node) || node.op() == Op::event; };
  return std::ranges::any_of(post_order({&expr, 1}, is_leaf), [&](Expr node) {
    return node.op() == Op::time || node.op() == Op::der || node.op() == Op::delay ||
           (node.op() == Op::symbol && model.role_of(node) == Role::continuous);
  });
}

}  // namespace

void reject_derivative_of_discrete(const Value& value, const ast::Expression& reference, const Context& context) {
  if (value.variability != Variability::discrete) return;
  const std::vector<Component*> route = route_of(reference, context);
  if (route.empty() || route.back()->variability != Variability::discrete) return;
  fail_with_note(
      reference.span,
      concat(in_quotes(route.back()->name()), " is discrete: it changes only in jumps, so it has no derivative"),
      route.back()->span(), "it is declared here");
}

void check_discrete_equations(World& world) {
  const FlatModel& model = world.model;
  for (const Equation& equation : model.equations) {
    if (equation.left.op() != Op::symbol || model.role_of(equation.left) != Role::discrete) continue;
    const Symbol& variable = world.symbols[equation.left.index()];
    if (variable.is_assigned_in_when || !changes_between_events(model, equation.right)) continue;
    const Component& component = *variable.component;
    const bool is_real = component.type->type.kind == Kind::real;
    const std::string message = concat(in_quotes(variable.name()), " is discrete, but '",
                                       model.origins[equation.origin].text, "' can change it between events");
    if (!is_real) {
      world.warn(component.span(), message, "comparisons in functions and in noEvent() make no events");
    } else if (component.causality != ast::Causality::input && equation.right.op() != Op::symbol) {
      fail(component.span(), message, "give it its value in a when-clause");
    }
  }
}

}  // namespace settle::flattening
