#include "compiler/flatten/equations.h"

#include <algorithm>

#include "compiler/flatten/algorithm.h"
#include "compiler/flatten/call.h"
#include "compiler/flatten/component.h"
#include "compiler/flatten/declarations.h"
#include "compiler/flatten/reference.h"
#include "compiler/flatten/string_variables.h"
#include "compiler/flatten/unit_check.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

using Equations = std::vector<Equation>;

/// Puts the equations of `b` in the order of those of `a` that have the same left side. The others fill the gaps.
Equations aligned(const Equations& a, const Equations& b) {
  ExprMap<std::vector<std::size_t>> by_left;
  for (std::size_t k = b.size(); k-- > 0;) by_left[b[k].left].push_back(k);
  Equations result(a.size());
  std::vector<bool> is_used(b.size());
  for (std::size_t k = 0; k < a.size(); ++k) {
    std::vector<std::size_t>& candidates = by_left[a[k].left];
    if (candidates.empty()) continue;
    result[k] = b[candidates.back()];
    is_used[candidates.back()] = true;
    candidates.pop_back();
  }
  std::size_t next = 0;
  for (Equation& gap : result) {
    if (gap.left.exists()) continue;
    while (is_used[next]) ++next;
    gap = b[next++];
  }
  return result;
}

class ClauseFlattener {
 public:
  ClauseFlattener(Equations& equations, Connections* connections) : equations_(equations), connections_(connections) {}

  void add(const ast::Clause& clause, const Context& context);

  void add_all(std::span<const ast::Clause> clauses, const Context& context) {
    for (const ast::Clause& clause : clauses) add(clause, context);
  }

 private:
  void equate(const Value& left, const Value& right, ast::Span span, const Context& context);
  void add_equality(const ast::Clause& clause, const Context& context);
  void add_if(std::span<const ast::Branch> branches, ast::Span span, const Context& context);
  bool try_both_branches(Expr condition, std::span<const ast::Branch> branches, ast::Span span, const Context& context);
  void add_both_branches(Expr condition, std::span<const ast::Branch> branches, ast::Span span, const Context& context);
  void add_when(const ast::Clause& clause, const Context& context);

  Equations& equations_;
  Connections* connections_;  ///< null where connections cannot be made
};

void ClauseFlattener::equate(const Value& left, const Value& right, ast::Span span, const Context& context) {
  Symbols& symbols = context.symbols();
  const int origin = context.world().origin_of(span);
  const auto is_unknown = [&](Expr side) {
    return symbols.is_variable(side) && !is_model_input(*symbols[side.index()].component);
  };
  zip_scalars(left, right, span, [&](Kind kind, Expr a, Expr b) {
    if (kind == Kind::string && a == b) return;
    if (kind == Kind::string) unsupported(span, "equations between Strings");
    if (context.in_when && !symbols.is_variable(a)) fail(span, "in a when-clause, the left side must be a variable");
    if (!context.in_when && kind != Kind::real && !is_unknown(a) && is_unknown(b)) std::swap(a, b);
    equations_.push_back({a, b, origin});
  });
  if (equations_.size() > most_scalars) exceed(span, "the model", most_scalars, "equations");
}

void ClauseFlattener::add_equality(const ast::Clause& clause, const Context& context) {
  if (clause.left.kind == ast::Expression::Kind::tuple) {
    for_each_output(clause.left, clause.right, context, [&](const ast::Expression& target, const Value& output) {
      equate(evaluate(target, context), output, clause.span, context);
    });
    return;
  }
  if (absorb_string_equation(clause, context)) return;
  const Value left = evaluate(clause.left, context);
  equate(left, evaluate(clause.right, context), clause.span, context);
}

void ClauseFlattener::add_if(std::span<const ast::Branch> branches, ast::Span span, const Context& context) {
  if (branches.empty()) return;
  const Nesting nesting(span);
  const ast::Branch& first = branches[0];
  Expr condition = first.condition ? evaluate_condition(*first.condition, context) : Expr(1);
  if (context.symbols().can_fix(condition)) {
    if (context.symbols().is_in_doubt(condition) && try_both_branches(condition, branches, span, context)) return;
    condition = context.symbols().fix(condition, span, "this condition");
    condition.value() != 0 ? add_all(first.body, context) : add_if(branches.subspan(1), span, context);
    return;
  }
  add_both_branches(condition, branches, span, context);
}

/// So that a proof can follow both. If they do not match, everything is as it was before.
bool ClauseFlattener::try_both_branches(Expr condition, std::span<const ast::Branch> branches, ast::Span span,
                                        const Context& context) {
  const Effects before = *context.effects;
  const std::size_t count = equations_.size();
  try {
    add_both_branches(condition, branches, span, context);
    return true;
  } catch (const Fault& fault) {
    if (fault.reach == Fault::Reach::fatal) throw;
    *context.effects = before;
    equations_.resize(count);
    return false;
  }
}

void ClauseFlattener::add_both_branches(Expr condition, std::span<const ast::Branch> branches, ast::Span span,
                                        const Context& context) {
  const ast::Branch& first = branches[0];
  Equations then;
  Equations otherwise;
  ClauseFlattener(then, nullptr).add_all(first.body, context.under(condition));
  ClauseFlattener(otherwise, nullptr).add_if(branches.subspan(1), span, context.under(!condition));
  if (then.size() != otherwise.size()) {
    fail(first.condition->span,
         concat("this branch has ", counted(then.size(), "equation"), ", but otherwise there ",
                otherwise.size() == 1 ? "is " : "are ", otherwise.size()),
         "unless parameters decide the condition, every branch needs as many equations, also a missing 'else'");
  }
  otherwise = aligned(then, otherwise);
  for (std::size_t k = 0; k < then.size(); ++k) {
    if (context.in_when && then[k].left != otherwise[k].left)
      fail(span, "in a when-clause, every branch must give values to the same variables");
    equations_.push_back({select(condition, then[k].left, otherwise[k].left),
                          select(condition, then[k].right, otherwise[k].right), context.world().origin_of(span)});
  }
}

void ClauseFlattener::add_when(const ast::Clause& clause, const Context& context) {
  if (connections_ == nullptr && !context.in_when && !context.is_initial) {
    fail(clause.span, "a when-clause cannot stand under a condition that changes over time");
  }
  std::vector<Expr> triggers;
  std::vector<Equations> bodies;
  Expr none_yet = 1;
  for (const ast::Branch& branch : clause.branches) {
    triggers.push_back(evaluate_trigger(*branch.condition, context));
    Context body = context.under(none_yet && triggers.back());
    body.in_when = body.is_momentary = true;
    body.makes_events = false;
    ClauseFlattener(bodies.emplace_back(), nullptr).add_all(branch.body, body);
    none_yet = none_yet && !triggers.back();
    const bool is_as_many = bodies.back().size() == bodies[0].size();
    if (is_as_many) bodies.back() = aligned(bodies[0], bodies.back());
    if (!is_as_many || !std::ranges::equal(bodies[0], bodies.back(), {}, &Equation::left, &Equation::left)) {
      fail(branch.condition->span, "every branch of a when-clause must give values to the same variables");
    }
  }
  for (std::size_t k = 0; k < bodies[0].size(); ++k) {
    const Expr variable = bodies[0][k].left;
    Expr value = pre(variable);
    for (std::size_t branch = bodies.size(); branch-- > 0;)
      value = select(triggers[branch], bodies[branch][k].right, value);
    context.symbols()[variable.index()].is_assigned_in_when = true;
    equations_.push_back({variable, value, context.world().origin_of(clause.span)});
  }
}

void ClauseFlattener::add(const ast::Clause& clause, const Context& context) {
  using Syntax = ast::Clause::Kind;
  const Nesting nesting(clause.span);
  switch (clause.kind) {
    case Syntax::equality: add_equality(clause, context); break;
    case Syntax::call:
      if (connections_ != nullptr && is_graph_call(clause.left, context)) {
        context.world().connection_graph->build(clause.span);
      } else {
        run_call(clause.left, context);
      }
      break;
    case Syntax::if_clause: add_if(clause.branches, clause.span, context); break;
    case Syntax::when_clause: add_when(clause, context); break;
    case Syntax::for_loop:
      for_each_iteration(clause.iterators, {clause.body}, context,
                         [&](const Context& inner) { add_all(clause.body, inner); });
      break;
    case Syntax::connect:
      if (connections_ == nullptr) fail(clause.span, "a connection must hold at all times, so it cannot stand here");
      connections_->connect(clause, context);
      break;
    default: fail(clause.span, "a statement cannot stand among equations");
  }
}

void flatten_algorithm(const ast::Section& section, const Context& context, Equations& equations) {
  const SectionOutputs outputs = outputs_of_section(section, context);
  for (const auto& [component, value] : execute(section.clauses, outputs.store, context)) {
    zip_scalars(whole_value(*component), value, section.span, [&](Kind, Expr variable, Expr result) {
      if (result != variable) exempt_from_unit_check(context.world(), result);
      if (outputs.symbols.contains(variable))
        equations.push_back({variable, result, context.world().origin_of(section.span)});
    });
  }
}

}  // namespace

void flatten_binding(Component& variable) {
  const Value* binding = variable.variability > Variability::parameter ? binding_of(variable) : nullptr;
  if (binding == nullptr) return;
  const int origin = binding_origin(variable);
  int index = variable.first_symbol;
  for (const Element& element : binding->elements) {
    variable.scope->world().model.equations.push_back({symbol(index++), element.scalar, origin});
  }
}

void flatten_sections(Instance& instance, Connections& connections) {
  World& world = *instance.world;
  for (Scope* scope : scopes_of(instance)) {
    for (const ast::Section& section : scope->definition().sections) {
      const Context context{.scope = scope,
                            .effects = &world.equation_effects,
                            .makes_events = !section.is_initial,
                            .is_initial = section.is_initial};
      Equations& equations = section.is_initial ? world.model.initial_equations : world.model.equations;
      if (section.is_algorithm) {
        world.attempt([&] { flatten_algorithm(section, context, equations); }, instance.component);
        continue;
      }
      ClauseFlattener flattener(equations, section.is_initial ? nullptr : &connections);
      for (const ast::Clause& clause : section.clauses)
        world.attempt([&] { flattener.add(clause, context); }, instance.component);
    }
  }
}

}  // namespace settle::flattening
