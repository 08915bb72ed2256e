#include "runtime/model/flat_model.h"

#include <stdexcept>

#include "runtime/expression/foreign.h"
#include "runtime/expression/function.h"
#include "runtime/support/text.h"

#include "runtime/model/equation_system.h"

namespace settle {

void rewrite_sides(std::span<Equation> equations, const std::function<Expr(Expr)>& rewrite) {
  for (Equation& equation : equations) {
    equation.left = rewrite(equation.left);
    equation.right = rewrite(equation.right);
  }
}

void rewrite_all(FlatModel& model, const std::function<Expr(Expr)>& rewrite) {
  const auto change = [&](auto&... expressions) { ((expressions = rewrite(expressions)), ...); };
  for (Variable& variable : model.variables)
    change(variable.value, variable.start, variable.min, variable.max, variable.nominal);
  rewrite_sides(model.equations, rewrite);
  rewrite_sides(model.initial_equations, rewrite);
  for (Assertion& assertion : model.assertions) change(assertion.condition);
  for (Reinit& reinit : model.reinits) change(reinit.condition, reinit.state, reinit.value);
  for (Termination& termination : model.terminations) change(termination.condition);
  for (ImpureCall& each : model.impure_calls) change(each.condition, each.call);
  for (ConservedQuantity& each : model.hidden_invariants) change(each.numerator, each.denominator);
}

FlatModel with_calls_expanded(FlatModel model) {
  Rewriter expander = call_expander();
  rewrite_all(model, std::ref(expander));
  std::erase_if(model.assertions, [](const Assertion& assertion) { return assertion.condition.is(1); });
  std::erase_if(model.reinits, [](const Reinit& reinit) { return reinit.condition.is(0); });
  return model;
}

std::vector<Expr> symbols_where(const FlatModel& model, bool (*test)(Role)) {
  std::vector<Expr> symbols;
  for (std::size_t k = 0; k < model.variables.size(); ++k) {
    if (test(model.declaration_of(model.variables[k]).role)) symbols.push_back(symbol(static_cast<int>(k)));
  }
  return symbols;
}

Expr default_start(const FlatModel& model, Expr symbol) {
  const Variable& variable = model.variable_of(symbol);
  if (variable.start.exists()) return variable.start;
  Expr start = model.declaration_of(symbol).type == Type::enumeration ? 1.0 : 0.0;
  if (variable.min.exists()) start = max(start, variable.min);
  if (variable.max.exists()) start = min(start, variable.max);
  return start;
}

Expr symbol_under(Expr atom) {
  while (atom.op() == Op::der || atom.op() == Op::pre) atom = atom[0];
  return atom;
}

std::string name_of(const FlatModel& model, Expr atom) {
  return atom.op() == Op::symbol ? model.variable_of(atom).name : to_modelica(model, atom);
}

std::vector<std::string> names_of(const FlatModel& model, std::span<const Expr> atoms) {
  std::vector<std::string> names;
  names.reserve(atoms.size());
  for (const Expr atom : atoms) names.push_back(name_of(model, atom));
  return names;
}

Unknown unknown_for(const FlatModel& model, Expr atom) {
  if (atom.op() != Op::symbol) return {.atom = atom};
  const Variable& variable = model.variable_of(atom);
  const Declaration& declaration = model.declaration_of(atom);
  return {.atom = atom,
          .start = variable.start,
          .min = variable.min,
          .max = variable.max,
          .nominal = variable.nominal,
          .discrete = declaration.role == Role::discrete || declaration.type != Type::real};
}

Expr within_limits(const FlatModel& model, Expr symbol) {
  const Variable& variable = model.variable_of(symbol);
  return (variable.min.exists() ? variable.min <= symbol : Expr(1.0)) &&
         (variable.max.exists() ? symbol <= variable.max : Expr(1.0));
}

Expr spare_symbol(const FlatModel& model, std::size_t number) {
  return symbol(static_cast<int>(model.variables.size() + number));
}

std::vector<Expr> sides_of(std::span<const Equation> equations) {
  std::vector<Expr> sides;
  sides.reserve(2 * equations.size());
  for (const Equation& equation : equations) sides.insert(sides.end(), {equation.left, equation.right});
  return sides;
}

void require_exact_shape(const FlatModel& model) {
  if (!model.doubtful_decision) return;
  throw InputError(*model.doubtful_decision,
                   "proofs are not supported where rounding may have decided the model's shape, as it may here",
                   "move the numbers clear of the tie, or write the outcome as a literal");
}

InputError cannot_prove(Expr loop_or_call, const Place& place) {
  if (loop_or_call.op() == Op::call) throw std::logic_error("a proof needs the model with its calls expanded");
  if (loop_or_call.op() == Op::loop) {
    return {place, "proofs about a while loop that runs a varying number of times are not supported",
            "write the condition that the loop iterates towards as an equation"};
  }
  return {place,
          concat("proofs about the C function '", function_of(loop_or_call).name,
                 "' are not supported, because it is called as it is"),
          "`settle check` shows the line of C that could not be turned into equations"};
}

}  // namespace settle
