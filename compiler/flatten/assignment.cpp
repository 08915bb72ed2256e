#include "compiler/flatten/assignment.h"

#include <algorithm>

#include "compiler/flatten/arrays.h"
#include "compiler/flatten/component.h"
#include "compiler/flatten/lookup.h"
#include "compiler/flatten/reference.h"
#include "compiler/flatten/string_variables.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

using Path = std::span<const ast::ReferencePart>;

void collect_targets(std::span<const ast::Clause> statements, bool is_in_when, std::vector<Target>& targets) {
  for (const ast::Clause& statement : statements) {
    if (statement.kind == ast::Clause::Kind::assignment) {
      const bool is_tuple = statement.left.kind == ast::Expression::Kind::tuple;
      for (const ast::Expression& entry :
           is_tuple ? std::span(statement.left.operands) : std::span(&statement.left, 1)) {
        if (entry.kind == ast::Expression::Kind::reference) targets.push_back({&entry, is_in_when});
      }
    }
    collect_targets(statement.body, is_in_when, targets);
    for (const ast::Branch& branch : statement.branches) {
      collect_targets(branch.body, is_in_when || statement.kind == ast::Clause::Kind::when_clause, targets);
    }
  }
}

void assign_part(Value& whole, Path path, const Value& value, const Context& context);

/// The record `old`, after the assignment of `value` to its member `path`.
Element with_member(const Value& whole, const Element& old, Path path, const Value& value, const Context& context) {
  const std::size_t position = field_position(whole, old, path[0].name, path[0].span);
  Record record = *old.record;
  assign_part(record.fields[position].value, path, value, context);
  return {{}, std::make_shared<const Record>(std::move(record))};
}

void assign_part(Value& whole, Path path, const Value& value, const Context& context) {
  const ast::ReferencePart& part = path[0];
  const Selection selection = select_elements(whole.sizes, part.subscripts, context, {part.span, part.name});
  const std::size_t rank = selection.sizes.size();
  const bool is_last = path.size() == 1;
  if (is_last || value.rank() < rank ||
      !std::equal(selection.sizes.begin(), selection.sizes.end(), value.sizes.begin())) {
    require_fit(value, whole.type, selection.sizes, part.span, concat("the value of ", in_quotes(part.name)));
  }
  for (std::size_t k = 0; k < selection.count(); ++k) {
    for (const auto& [condition, offset] : selection.choices_for(k)) {
      Element& element = whole.elements[offset];
      const Element changed =
          is_last ? value.elements[k] : with_member(whole, element, path.subspan(1), piece_of(value, rank, k), context);
      element = choose(condition, changed, element, part.span);
    }
  }
}

/// Adds the symbols that `path` may assign to, and the variables or records that hold them.
void collect_outputs(Component& component, Path path, bool is_held, const Target& target, const Context& context,
                     SectionOutputs& outputs) {
  const ResolvedClass& type = type_of(component);
  const ast::Span span = target.reference->span;
  if (!is_present(component)) return;
  if (type.type.kind == Kind::string) {
    if (context.is_initial || !is_unbound_string(component, *context.scope))
      unsupported(span, "an assignment to a String in an initial algorithm, with a binding, or of another class");
    if (std::ranges::count(outputs.store, &component, &Assigned::component) == 0)
      outputs.store.push_back({&component, start_of(component)});
    return;
  }
  const bool is_last = path.size() == 1 || type.is_primitive();
  const bool holds = !is_held && (is_last || type.restriction == ast::Restriction::record);
  if (holds && std::ranges::count(outputs.store, &component, &Assigned::component) == 0) {
    outputs.store.push_back({&component, whole_value(component)});
  }
  if (!is_last) {
    for (std::size_t k = 0; k < element_count(component); ++k) {
      collect_outputs(member_component(element_of(component, k), path[1]), path.subspan(1), is_held || holds, target,
                      context, outputs);
    }
    return;
  }
  for (const Expr scalar : scalars_of(whole_value(component))) {
    Symbol* symbol = scalar.op() == Op::symbol ? &context.symbols()[scalar.index()] : nullptr;
    const bool is_open = context.symbols().is_variable(scalar) ||
                         (symbol != nullptr && context.is_initial && !is_fixed(*symbol->component, symbol->element));
    if (!is_open && type.is_primitive())
      fail(span, concat(in_quotes(component.name()), " is not a variable, so it cannot be assigned"));
    if (!is_open) continue;
    symbol->is_assigned_in_when = symbol->is_assigned_in_when || target.is_in_when;
    outputs.symbols.insert(scalar);
  }
}

}  // namespace

std::vector<Target> targets_in(std::span<const ast::Clause> statements) {
  std::vector<Target> targets;
  collect_targets(statements, false, targets);
  return targets;
}

void assign(const ast::Expression& target, const Value& value, Store& store, const Context& context) {
  const std::vector<Component*> route = route_of(target, context);
  const auto assigned = route.empty() ? store.end() : std::ranges::find(store, route.back(), &Assigned::component);
  if (assigned == store.end()) {
    const bool is_input = !route.empty() && route[0]->causality == ast::Causality::input;
    fail(target.span, concat(in_quotes(target.path[0].name), is_input ? " is an input" : " is not a variable",
                             ", so it cannot be assigned"));
  }
  for (std::size_t k = 0; k + 1 < route.size(); ++k) {
    const ast::ReferencePart& part = target.path[k];
    if (select_elements(route[k]->sizes, part.subscripts, context, {part.span, part.name}).choices.size() != 1) {
      unsupported(target.span, "an assignment to the members of several components at once");
    }
  }
  const Path path = Path(target.path).subspan(route.size() - 1);
  const bool takes_any_size =
      context.in_function && path.size() == 1 && path[0].subscripts.empty() && has_open_size(*route.back());
  if (takes_any_size && value.rank() == assigned->value.rank()) {
    assigned->value.sizes = value.sizes;
    assigned->value.elements = value.elements;
  }
  assign_part(assigned->value, path, value, context);
}

SectionOutputs outputs_of_section(const ast::Section& section, const Context& context) {
  SectionOutputs outputs;
  for (const Target& target : targets_in(section.clauses)) {
    const ast::ReferencePart& first = target.reference->path[0];
    const Found found = lookup(*context.scope, first.name, target.reference->global, first.span);
    if (found.member.component == nullptr || !found.is_local) {
      fail(first.span, concat(in_quotes(first.name), " is not a variable, so it cannot be assigned"));
    }
    collect_outputs(*found.member.component, target.reference->path, false, target, context, outputs);
  }
  std::map<const Component*, Value> starts;
  const auto first_value = [&](Expr scalar) {
    if (!outputs.symbols.contains(scalar)) return scalar;
    const Symbol& symbol = context.symbols()[scalar.index()];
    const bool is_discrete = symbol.is_assigned_in_when || symbol.component->variability == Variability::discrete;
    if (is_discrete && !context.is_initial) return pre(scalar);
    if (!starts.contains(symbol.component)) starts[symbol.component] = start_of(*symbol.component);
    return starts[symbol.component].elements[symbol.element].scalar;
  };
  for (Assigned& assigned : outputs.store) assigned.value = map_scalars(std::move(assigned.value), first_value);
  return outputs;
}

}  // namespace settle::flattening
