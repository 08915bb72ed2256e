#include "compiler/flatten/compatibility.h"

#include <algorithm>

#include "compiler/flatten/component.h"
#include "compiler/flatten/lookup.h"
#include "compiler/flatten/world.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

/// Why `given` cannot stand for `wanted`, or nothing if it can.
std::string misfit(ClassEntry& given, ClassEntry& wanted) {
  const ResolvedClass& have = resolve(given);
  const ResolvedClass& want = resolve(wanted);
  if (have.is_primitive() || want.is_primitive()) {
    const bool fits = have.type.kind == want.type.kind && converts(have.type, want.type);
    return fits ? "" : concat("it is ", describe(have.type), ", not ", describe(want.type));
  }
  if (have.core->definition == want.core->definition) return "";
  Scope& offered = package_of(given).scope;
  for (const Component* member : components_of(package_of(wanted))) {
    if (member->is_protected) continue;
    const Component* match = find_member(offered, member->name()).component;
    if (match == nullptr || match->is_protected) return concat("it has no public ", in_quotes(member->name()));
  }
  return "";
}

/// The sizes written in the replaceable element itself, `own_rank` of them, are not constrained.
void require_subtype(ClassEntry& given, std::size_t own_rank, ast::Span span, Scope& scope,
                     const ast::Name& constraint) {
  ClassEntry& wanted = lookup_class(scope, constraint);
  // What a replaceable class has become asks for more than its name promised.
  if (wanted.definition->prefixes.replaceable || wanted.definition->prefixes.redeclare) return;
  std::string reason = misfit(given, wanted);
  const std::size_t rank = resolve(wanted).dimensions.size();
  if (reason.empty() && resolve(given).dimensions.size() != rank + own_rank)
    reason = concat("it must have ", counted(rank, "dimension"));
  if (reason.empty()) return;
  fail_with_note(
      span,
      concat(in_quotes(given.definition->name), " cannot stand for ", in_quotes(constraint.parts.back()), ": ", reason),
      constraint.span, "this is the constraining type");
}

/// For `redeclare` or `model extends` among a class's own elements.
void check_overriding(Scope& scope, const std::string& name, ast::Span span, bool is_protected) {
  const Member replaced = inherited_member(scope, name);
  if (!replaced) fail(span, concat("no base class has a member ", in_quotes(name)));
  const ast::Prefixes& prefixes = prefixes_of(replaced);
  const auto forbid = [&](bool is_so, std::string_view reason) {
    if (is_so) fail(span, concat(in_quotes(name), " cannot be redeclared so: ", reason));
  };
  forbid(prefixes.is_final, "it is final");
  forbid(replaced.entry != nullptr && !prefixes.replaceable, "it is not replaceable");
  forbid(replaced.is_protected() != is_protected, is_protected ? "it is public" : "it is protected");
}

/// Null if it has none. Libraries swap one package for its sibling freely, so only a stated one counts there.
const ast::Name* constraint_of(const ast::Class& original) {
  const ast::Prefixes& prefixes = original.prefixes;
  if (prefixes.constraint) return &prefixes.constraint->type;
  const bool is_implied = prefixes.replaceable && !prefixes.redeclare && original.form == ast::Class::Form::alias &&
                          original.restriction != ast::Restriction::package;
  return is_implied ? &original.base : nullptr;
}

/// A redeclaration may state a new constraining type, which binds the redeclarations further out.
void check_later_constraints(Scope& scope, const ast::Class& original) {
  bool is_replaced_again = false;
  for (const Layer& layer : member_modifier(scope.modifier, original.name)) {
    const ast::Class* step = layer.argument != nullptr && !layer.is_field ? layer.argument->definition.get() : nullptr;
    if (step == nullptr || !std::exchange(is_replaced_again, true) || !step->prefixes.constraint) continue;
    ClassEntry& entry = *own_member(scope, original.name).entry;
    require_subtype(entry, entry.definition->sizes.size(), entry.definition->name_span, *layer.scope,
                    step->prefixes.constraint->type);
  }
}

/// What the class's own text says, without its descriptions, annotations and layout.
std::string substance_of(const ast::Class& definition, const World& world) {
  std::string text;
  for (const ast::EnumerationLiteral& literal : definition.literals) text += concat(literal.name, ',');
  for (const ast::Extends& clause : definition.extends) text += concat(clause.base.parts.back(), ';');
  for (const ast::Component& member : definition.components) {
    text += concat(member.type.parts.back(), ':', member.name, '=');
    if (member.modification.value) text += world.one_line(member.modification.value->span);
  }
  for (const ast::Section& section : definition.sections) {
    for (const ast::Clause& clause : section.clauses) text += concat(world.one_line(clause.span), ';');
  }
  std::erase(text, ' ');
  return text;
}

/// With two definitions of a class, nothing says which one the base class means. A replaceable one is meant to yield.
void check_duplicate(ClassEntry& own, ClassEntry& inherited) {
  if (own.definition == inherited.definition || own.definition->prefixes.replaceable ||
      inherited.definition->prefixes.replaceable) {
    return;
  }
  const World& world = own.enclosing->world();
  if (substance_of(*resolve(own).core->definition, world) == substance_of(*resolve(inherited).core->definition, world))
    return;
  Fault fault(own.definition->name_span,
              concat(in_quotes(own.definition->name), " is also inherited, with a different definition"),
              "rename one, or make the inherited one 'replaceable' and write 'redeclare' here");
  fault.notes.emplace_back(inherited.definition->name_span, "this is the other definition");
  throw Fault(std::move(fault));
}

ClassEntry& class_of(Component& component) { return lookup_class(*component.type_scope, component.declaration->type); }

}  // namespace

void check_replacement(Component& component) {
  const ast::Component& original = *component.original;
  if (original.prefixes.redeclare)
    check_overriding(*component.scope, component.name(), original.name_span, component.is_protected);
  if (!original.prefixes.replaceable) return;
  const auto require = [&](Scope& scope, const ast::Name& constraint) {
    require_subtype(class_of(component), 0, component.declaration->type.span, scope, constraint);
  };
  if (original.prefixes.constraint) {
    require(*component.scope, original.prefixes.constraint->type);
  } else if (!original.prefixes.redeclare) {
    require(*component.scope, original.type);
  }
  for (const Layer& layer : member_modifier(component.scope->modifier, component.name())) {
    const ast::Component* step =
        layer.argument != nullptr && !layer.is_field ? layer.argument->component.get() : nullptr;
    if (step == nullptr) continue;
    if (step->prefixes.constraint) require(*layer.scope, step->prefixes.constraint->type);
    if (!step->prefixes.replaceable && step->type.parts.back() != component.declaration->type.parts.back()) {
      fail_with_note(component.span(), concat(in_quotes(component.name()), " is no longer replaceable"), layer.span,
                     "this redeclaration does not say 'replaceable'");
    }
  }
}

void check_replaced_classes(Instance& instance) {
  for (Scope* scope : scopes_of(instance)) {
    for (const ast::Class& original : scope->definition().classes) {
      if (original.prefixes.replaceable) check_later_constraints(*scope, original);
      const auto used = scope->classes.find(original.name);
      if (used == scope->classes.end()) continue;
      ClassEntry& entry = *used->second;
      if (original.prefixes.redeclare || original.form == ast::Class::Form::extension)
        check_overriding(*scope, original.name, original.name_span, entry.is_protected);
      else if (ClassEntry* inherited = inherited_member(*scope, original.name).entry)
        check_duplicate(entry, *inherited);
      if (const ast::Name* constraint = constraint_of(original))
        require_subtype(entry, entry.definition->sizes.size(), entry.definition->name_span, *scope, *constraint);
    }
  }
}

void check_outer(Component& outer) {
  Component& inner = *through_outer({&outer}).component;
  const auto modification = std::ranges::find(outer.modifier, false, &Layer::is_field);
  // Where no inner is declared, what the outer's declaration says is the default.
  const bool is_default = modification != outer.modifier.end() && !inner.original->prefixes.inner &&
                          modification->outermost == &outer.declaration->modification;
  if (!outer.original->prefixes.inner && modification != outer.modifier.end() && !outer.is_final && !is_default) {
    fail(modification->span, concat(in_quotes(outer.name()), " is outer, so it cannot be modified"),
         "modify the inner one instead");
  }
  std::string reason = misfit(class_of(inner), class_of(outer));
  type_of(outer);
  const bool is_open = has_open_size(outer);
  if (reason.empty() &&
      (is_open ? sizes_of(inner).size() != outer.dimensions.size() : sizes_of(inner) != sizes_of(outer))) {
    reason = concat("it is ", describe(inner.type->type, inner.sizes));
  }
  if (!reason.empty()) {
    fail_with_note(outer.span(), concat("the inner ", in_quotes(outer.name()), " does not fit this one: ", reason),
                   inner.span(), "it is declared here");
  }
}

}  // namespace settle::flattening
