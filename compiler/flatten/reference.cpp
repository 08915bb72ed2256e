#include "compiler/flatten/reference.h"

#include <algorithm>

#include "compiler/flatten/arrays.h"
#include "compiler/flatten/component.h"
#include "compiler/flatten/lookup.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

using Path = std::span<const ast::ReferencePart>;

Named named(const ast::ReferencePart& part) { return {part.span, part.name}; }

const Iteration* find_iteration(const ast::Expression& reference, const Context& context) {
  const Iteration* iteration = reference.global ? nullptr : context.iterations;
  while (iteration != nullptr && iteration->name != reference.path[0].name) iteration = iteration->outer;
  return iteration;
}

const Value* stored_value(const Component& component, const Store* store) {
  if (store == nullptr) return nullptr;
  const auto found = std::ranges::find(*store, &component, &Assigned::component);
  return found == store->end() ? nullptr : &found->value;
}

/// The first component in a reference, or else its last class or its enumeration; `path` begins with that.
struct Head {
  Member member;
  Path path;
  bool is_local;
  const ast::EnumerationLiteral* imported_literal = nullptr;
};

Head head_of(const ast::Expression& reference, const Context& context) {
  const Found found = lookup(*context.scope, reference.path[0].name, reference.global, reference.path[0].span);
  Head head{found.member, reference.path, found.is_local, found.literal};
  if (found.literal != nullptr && (head.path.size() > 1 || !head.path[0].subscripts.empty()))
    fail(reference.span, "nothing can follow an enumeration literal");
  while (head.member.entry != nullptr) {
    if (!head.path[0].subscripts.empty()) fail(head.path[0].span, "a class cannot have subscripts");
    if (head.path.size() == 1 || resolve(*head.member.entry).type.kind == Kind::enumeration) break;
    head = {public_member(package_of(*head.member.entry), head.path[1].name, head.path[1].span), head.path.subspan(1),
            false};
  }
  return head;
}

bool is_time(const ast::Expression& reference, const Context& context) {
  return reference.path.size() == 1 && reference.path[0].name == "time" &&
         !try_lookup(*context.scope, "time", reference.global).is_local;
}

/// A function, or an enumeration's literal.
Value read_class(const Head& head, ast::Span span) {
  const ElementType type = resolve(*head.member.entry).type;
  if (head.imported_literal != nullptr)
    return scalar_value(type, static_cast<double>(head.imported_literal - type.definition->literals.data() + 1));
  if (head.path.size() == 1) {
    if (resolve(*head.member.entry).restriction == ast::Restriction::function)
      return function_value(*head.member.entry->definition, {{}, head.member.entry});
    fail(span, concat(in_quotes(head.path[0].name), " is a class, but a value is needed here"));
  }
  const ast::ReferencePart& part = head.path[1];
  if (head.path.size() > 2 || !part.subscripts.empty()) fail(span, "nothing can follow an enumeration literal");
  std::vector<std::string> names;
  for (const ast::EnumerationLiteral& literal : type.definition->literals) {
    names.push_back(literal.name);
    if (literal.name == part.name) return scalar_value(type, static_cast<double>(names.size()));
  }
  fail_unknown(part.span, concat(in_quotes(head.path[0].name), " has no literal ", in_quotes(part.name)), part.name,
               names);
}

Value stacked(const Selection& selection, std::vector<Value> pieces, ast::Span span) {
  Value result = selection.sizes.empty() ? std::move(pieces[0]) : stack(selection.sizes, pieces, span);
  result.variability = std::max(result.variability, selection.variability);
  return result;
}

/// Applies the subscripts of `path[0]`, and all of the later parts, to `value`.
Value read_value(const Value& value, Path path, const Context& context) {
  if (path.size() == 1) {
    Value result = subscripted(value, path[0].subscripts, context, named(path[0]));
    if (!is_complete(result)) {
      fail_for_these_values(path[0].span, concat(in_quotes(path[0].name), " is used before it is given a value"));
    }
    return result;
  }
  const auto member_at = [&](std::size_t offset) {
    const Element& element = value.elements[offset];
    const std::size_t position = field_position(value, element, path[1].name, path[1].span);
    return read_value(element.record->fields[position].value, path.subspan(1), context);
  };
  const Selection selection = select_elements(value.sizes, path[0].subscripts, context, named(path[0]));
  Value result = stacked(selection, selection.gather(member_at, path[0].span), path[0].span);
  result.variability = std::max(result.variability, value.variability);
  return result;
}

Expr read_symbol(Symbols& symbols, int index) {
  return symbols[index].is_structural() ? symbols[index].known : symbol(index);
}

Value read_component(Component& component, Path path, const Context& context, const Store* store) {
  const ast::ReferencePart& part = path[0];
  if (!is_present(component)) {
    fail_for_these_values(
        part.span, concat(in_quotes(component.flat_name()), " does not exist, since ",
                          component.original->condition ? "its condition is false" : "no connect equation names it"));
  }
  if (const Value* stored = stored_value(component, store)) return read_value(*stored, path, context);
  if (is_substituted(component)) return read_value(value_of(component), path, context);
  static_cast<void>(element_count(component));
  const bool is_scalar = component.sizes.empty() && part.subscripts.empty();
  if (is_scalar && component.type->is_primitive() && path.size() == 1) {
    const Expr scalar = read_symbol(context.symbols(), context.symbols().first_of(component));
    return scalar_value(component.type->type, scalar, component.variability);
  }
  if (is_scalar && !component.type->is_primitive() && path.size() > 1) {
    return read_component(member_component(element_of(component, 0), path[1]), path.subspan(1), context, store);
  }
  const Selection selection =
      select_elements(component.sizes, part.subscripts, context, {part.span, part.name, component.subscript_kinds});
  if (!component.type->is_primitive()) {
    const auto element_at = [&](std::size_t offset) {
      Instance& element = element_of(component, offset);
      if (path.size() == 1) return record_of(element);
      return read_component(member_component(element, path[1]), path.subspan(1), context, store);
    };
    Value result = stacked(selection, selection.gather(element_at, part.span), part.span);
    if (path.size() == 1) result.type = component.type->type;
    return result;
  }
  if (path.size() > 1) fail(path[1].span, concat(in_quotes(part.name), " has no member ", in_quotes(path[1].name)));
  Symbols& symbols = context.symbols();
  const int first = symbols.first_of(component);
  const auto symbol_at = [&](std::size_t offset) {
    return Element{read_symbol(symbols, first + static_cast<int>(offset))};
  };
  return {component.type->type, std::max(component.variability, selection.variability), selection.sizes,
          selection.gather(symbol_at, part.span)};
}

Value read(const ast::Expression& reference, const Context& context, const Store* store) {
  if (const Iteration* iteration = find_iteration(reference, context))
    return read_value(iteration->value, reference.path, context);
  if (is_time(reference, context)) {
    if (context.in_function) fail(reference.span, "a function cannot read 'time'", "pass it as an input");
    const ast::Restriction restriction = context.scope->definition().restriction;
    if (restriction == ast::Restriction::record || restriction == ast::Restriction::connector)
      fail(reference.span, "a record or a connector cannot read 'time'");
    return read_value(scalar_value({Kind::real}, model_time(), Variability::continuous), reference.path, context);
  }
  const Head head = head_of(reference, context);
  if (head.member.component == nullptr) return read_class(head, reference.span);
  Component& component = *head.member.component;
  type_of(component);
  const bool is_own = head.is_local && component.owner->purpose != Instance::Purpose::package;
  if (!is_own && component.variability != Variability::constant) {
    fail_with_note(head.path[0].span,
                   concat(in_quotes(component.name()), " belongs to another class, and is not a constant"),
                   component.span(), "it is declared here");
  }
  return read_component(component, head.path, context, store);
}

}  // namespace

Value read_reference(const ast::Expression& reference, const Context& context) {
  return read(reference, context, context.store);
}

Value read_variable(const ast::Expression& reference, const Context& context) {
  return read(reference, context, nullptr);
}

Value whole_value(Component& component) {
  const ast::ReferencePart part{component.span(), component.name(), {}};
  return read_component(component, {&part, 1}, declaration_context(*component.scope), nullptr);
}

Value record_of(Instance& instance) {
  const Nesting nesting(instance.scope.definition().name_span);
  Value value{{Kind::record, &instance.scope.definition()}};
  Record record;
  for (Component* component : components_of(instance)) {
    if (!is_present(*component)) continue;
    record.fields.push_back({component->name(), whole_value(*through_outer({component}).component)});
    value.variability = std::max(value.variability, record.fields.back().value.variability);
  }
  value.elements.push_back({{}, std::make_shared<const Record>(std::move(record))});
  return value;
}

std::vector<Component*> route_of(const ast::Expression& reference, const Context& context) {
  if (find_iteration(reference, context) != nullptr || is_time(reference, context)) return {};
  const Head head = head_of(reference, context);
  if (head.member.component == nullptr || head.path.size() != reference.path.size()) return {};
  std::vector<Component*> route = {head.member.component};
  for (Path path = head.path; path.size() > 1; path = path.subspan(1)) {
    Component& component = *route.back();
    if (!is_present(component) || stored_value(component, context.store) != nullptr || is_substituted(component) ||
        component.type->is_primitive()) {
      break;
    }
    const Selection selection = select_elements(sizes_of(component), path[0].subscripts, context, named(path[0]));
    if (selection.choices.empty()) break;
    route.push_back(&member_component(element_of(component, selection.choices[0].offset), path[1]));
  }
  return route;
}

Component* plain_component(const ast::Expression& expression, const Context& context) {
  const auto is_plain = [](const ast::ReferencePart& part) { return part.subscripts.empty(); };
  if (expression.kind != ast::Expression::Kind::reference || !std::ranges::all_of(expression.path, is_plain))
    return nullptr;
  const std::vector<Component*> route = route_of(expression, context);
  if (route.size() != expression.path.size()) return nullptr;
  const auto is_scalar = [](const Component* component) { return component->dimensions.empty(); };
  Component& last = *route.back();
  type_of(last);
  const bool is_as_declared =
      is_present(last) && (stored_value(last, context.store) == nullptr || !has_open_size(last));
  return is_as_declared && std::all_of(route.begin(), route.end() - 1, is_scalar) ? &last : nullptr;
}

Component& member_component(Instance& instance, const ast::ReferencePart& part) {
  Component* component = public_member(instance, part.name, part.span).component;
  if (component == nullptr)
    fail(part.span, concat(in_quotes(part.name), " is a class, but a component is needed here"));
  return *component;
}

std::optional<Value> values_of_type(const ast::Expression& expression, const Context& context) {
  if (expression.kind != ast::Expression::Kind::reference || find_iteration(expression, context) != nullptr ||
      is_time(expression, context)) {
    return std::nullopt;
  }
  const Head head = head_of(expression, context);
  if (head.member.entry == nullptr || head.path.size() > 1 || head.imported_literal != nullptr) return std::nullopt;
  const ElementType type = resolve(*head.member.entry).type;
  if (type.kind == Kind::boolean) return Value{type, Variability::constant, {2}, {{0}, {1}}};
  if (type.kind != Kind::enumeration) return std::nullopt;
  Value all{type, Variability::constant, {static_cast<int>(type.definition->literals.size())}};
  for (int k = 1; k <= all.sizes[0]; ++k) all.elements.push_back({k});
  return all;
}

}  // namespace settle::flattening
