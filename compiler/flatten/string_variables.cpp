#include "compiler/flatten/string_variables.h"

#include <algorithm>

#include "compiler/flatten/algorithm.h"
#include "compiler/flatten/component.h"
#include "compiler/flatten/lookup.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

using Clauses = std::span<const ast::Clause>;

/// The name on the left of `name = ...` or `name[i] := ...`; null for any other clause.
const std::string* name_on_the_left(const ast::Clause& clause) {
  const bool has_sides = clause.kind == ast::Clause::Kind::equality || clause.kind == ast::Clause::Kind::assignment;
  const ast::Expression& left = clause.left;
  const bool is_name = left.kind == ast::Expression::Kind::reference && left.path.size() == 1 && !left.global;
  return has_sides && is_name ? &left.path[0].name : nullptr;
}

bool defines(Clauses clauses, const Component& string) {
  return std::ranges::any_of(clauses, [&](const ast::Clause& clause) {
    const std::string* name = name_on_the_left(clause);
    return (name != nullptr && *name == string.name()) || defines(clause.body, string) ||
           std::ranges::any_of(clause.branches, [&](const ast::Branch& each) { return defines(each.body, string); });
  });
}

bool has_value(const Element& element) { return element.scalar.exists(); }

/// Gathers the elements of one String from the equations that give them.
class StringEquations {
 public:
  explicit StringEquations(Component& string) : string_(string) {
    store_.push_back(
        {&string,
         {{Kind::string}, Variability::discrete, sizes_of(string), std::vector<Element>(element_count(string))}});
  }

  void add_all(Clauses clauses, Context context) {
    context.store = &store_;
    for (const ast::Clause& clause : clauses) {
      if (defines({&clause, 1}, string_)) add(clause, context);
    }
  }

  [[nodiscard]] Value& value() { return store_[0].value; }

 private:
  void add(const ast::Clause& clause, const Context& context) {
    const Nesting nesting(clause.span);
    switch (clause.kind) {
      case ast::Clause::Kind::if_clause: add_if(clause.branches, context); break;
      case ast::Clause::Kind::when_clause:
        unsupported(clause.span,
                    concat("reading the String ", in_quotes(string_.name()), ", which a when-clause sets"));
      case ast::Clause::Kind::for_loop:
        for_each_iteration(clause.iterators, {clause.body}, context,
                           [&](const Context& inner) { add_all(clause.body, inner); });
        break;
      default: add_equality(clause, context);
    }
  }

  void add_equality(const ast::Clause& clause, const Context& context) {
    const std::vector<Element> before = value().elements;
    assign(clause.left, evaluate(clause.right, context), store_, context);
    const auto is_kept = [](const Element& old, const Element& now) {
      return !has_value(old) || old.scalar == now.scalar;
    };
    if (!std::ranges::equal(before, value().elements, is_kept))
      fail(clause.span, concat("another equation already gives ", in_quotes(string_.name()), " a different value"));
  }

  void add_if(std::span<const ast::Branch> branches, const Context& context) {
    if (branches.empty()) return;
    const ast::Branch& first = branches[0];
    if (!first.condition) {
      add_all(first.body, context);
      return;
    }
    const ast::Span span = first.condition->span;
    const Nesting nesting(span);
    const Expr condition = evaluate_condition(*first.condition, context);
    if (context.symbols().can_fix(condition)) {
      const bool is_taken = context.symbols().fix(condition, span, "this condition").value() != 0;
      is_taken ? add_all(first.body, context) : add_if(branches.subspan(1), context);
      return;
    }
    Value then = value();
    add_all(first.body, context.under(condition));
    std::swap(then, value());
    add_if(branches.subspan(1), context.under(!condition));
    if (!std::ranges::equal(then.elements, value().elements, {}, has_value, has_value))
      fail(span, concat("every branch must give ", in_quotes(string_.name()), " a value, also a missing 'else'"));
    value() = choose(condition, then, value(), span);
  }

  Component& string_;
  Store store_;
};

/// Runs the algorithm with a placeholder for what its Strings held before, which must leave no trace.
Value string_from_algorithm(Component& string, const ast::Section& section, Scope& scope) {
  Effects effects;
  const Context context{.scope = &scope, .effects = &effects};
  Store store = outputs_of_section(section, context).store;
  const Expr earlier = context.symbols().open_local();
  for (Assigned& assigned : store) {
    if (assigned.value.type.kind == Kind::string) std::ranges::fill(assigned.value.elements, Element{earlier});
  }
  store = execute(section.clauses, std::move(store), context);
  context.symbols().close_local(earlier);

  std::vector<Expr> results;
  for (const Assigned& assigned : store) std::ranges::copy(scalars_of(assigned.value), std::back_inserter(results));
  for (const Assertion& assertion : effects.assertions) results.push_back(assertion.condition);
  for (const Termination& termination : effects.terminations) results.push_back(termination.condition);
  if (has_node(results, [&](Expr node) { return node == earlier; }))
    unsupported(section.span, "a String that keeps its value from one run of an algorithm to the next");
  return std::ranges::find(store, &string, &Assigned::component)->value;
}

}  // namespace

bool is_unbound_string(Component& component, const Scope& scope) {
  return component.owner == scope.instance && type_of(component).type.kind == Kind::string &&
         component.variability > Variability::parameter && value_layer(component.modifier, component.name()) == nullptr;
}

Value string_from_sections(Component& string) {
  if (string.is_binding) unsupported(string.span(), "a String that depends on itself");
  const Temporarily binding(string.is_binding, true);
  StringEquations equations(string);
  std::optional<Value> assigned;
  bool is_defined = false;
  for (Scope* scope : scopes_of(*string.owner)) {
    for (const ast::Section& section : scope->definition().sections) {
      if (section.is_initial || !defines(section.clauses, string)) continue;
      if (std::exchange(is_defined, true) && (assigned || section.is_algorithm))
        fail(section.span, concat("another section already gives ", in_quotes(string.name()), " its value"));
      if (section.is_algorithm) {
        assigned = string_from_algorithm(string, section, *scope);
      } else {
        equations.add_all(section.clauses, declaration_context(*scope));
      }
    }
  }
  if (assigned) return std::move(*assigned);
  if (!is_complete(equations.value()))
    unsupported(string.span(), "a String variable that gets its value neither from a binding nor in its own class");
  return std::move(equations.value());
}

bool absorb_string_equation(const ast::Clause& equation, const Context& context) {
  const std::string* name = name_on_the_left(equation);
  if (name == nullptr || context.is_initial) return false;
  Component* string = try_lookup(*context.scope, *name, false).member.component;
  if (string == nullptr || !is_present(*string) || !is_unbound_string(*string, *context.scope)) return false;
  if (context.in_when) {
    Store unread{{string, start_of(*string)}};
    Context within = context;
    within.store = &unread;
    assign(equation.left, evaluate(equation.right, context), unread, within);
  } else {
    static_cast<void>(value_of(*string));
  }
  return true;
}

}  // namespace settle::flattening
