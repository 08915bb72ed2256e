#include "compiler/flatten/lookup.h"

#include <algorithm>

#include "compiler/flatten/world.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

Scope* enclosing_scope(const Scope& scope) {
  return scope.definition().encapsulated ? nullptr : scope.entry->enclosing;
}

ClassEntry& require_class(Member member, const std::string& name, ast::Span span) {
  if (member.entry == nullptr) fail(span, concat(in_quotes(name), " is a component, but a class is needed here"));
  return *member.entry;
}

/// Follows the parts of `name` after the first, which means `first`, until `count` are used.
Member follow(Member first, const ast::Name& name, std::size_t count) {
  Member member = first;
  for (std::size_t k = 1; k < count; ++k) {
    member = public_member(package_of(require_class(member, name.parts[k - 1], name.span)), name.parts[k], name.span);
  }
  return member;
}

/// The class that the first `count` parts of the imported name mean.
ClassEntry& imported_class(Scope& scope, const ast::Name& name, std::size_t count) {
  const Member first = lookup(scope, name.parts[0], true, name.span).member;
  return require_class(follow(first, name, count), name.parts[count - 1], name.span);
}

/// Nothing unless the class is an enumeration with such a literal.
Found find_literal(ClassEntry& entry, const std::string& name) {
  const ElementType type = resolve(entry).type;
  if (type.kind != Kind::enumeration) return {};
  const auto literal = std::ranges::find(type.definition->literals, name, &ast::EnumerationLiteral::name);
  return literal == type.definition->literals.end() ? Found() : Found{{nullptr, &entry}, false, &*literal};
}

Found imported(Scope& scope, const ast::Name& name) {
  if (name.parts.size() == 1) return {lookup(scope, name.parts[0], true, name.span).member};
  ClassEntry& owner = imported_class(scope, name, name.parts.size() - 1);
  const Found literal = find_literal(owner, name.parts.back());
  return literal.member ? literal : Found{public_member(package_of(owner), name.parts.back(), name.span)};
}

Found find_import(Scope& scope, const std::string& name) {
  const std::vector<ast::Import>& imports = scope.definition().imports;
  const auto named = std::ranges::find(imports, name, &ast::Import::alias);
  if (named != imports.end()) return imported(scope, named->name);
  Found found;
  for (const ast::Import& clause : imports) {
    if (!clause.alias.empty()) continue;
    ClassEntry& owner = imported_class(scope, clause.name, clause.name.parts.size());
    Found candidate = find_literal(owner, name);
    if (!candidate.member) {
      candidate.member = find_member(package_of(owner).scope, name);
      if (!candidate.member || candidate.member.is_protected()) continue;
    }
    if (found.member && found.member != candidate.member)
      fail(clause.span, concat(in_quotes(name), " is imported from two packages"));
    found = candidate;
  }
  return found;
}

Found search(Scope& start, const std::string& name, bool sees_inherited) {
  World& world = start.world();
  if (ClassEntry* type = world.predefined_type(name)) return {{nullptr, type}};
  for (Scope* scope = &start; scope != nullptr; scope = enclosing_scope(*scope)) {
    const bool is_start = scope == &start;
    if (Member member = is_start && !sees_inherited ? own_member(*scope, name) : find_member(*scope, name)) {
      // A class that extends this one may have redeclared it.
      if (scope->derived != nullptr) member = find_member(scope->instance->scope, name);
      return {through_outer(member), is_start};
    }
    if (const Found found = find_import(*scope, name); found.member) return found;
  }
  if (name == "StateSelect" || name == "AssertionLevel" || name == "ExternalObject")
    return {own_member(world.root(), name)};
  return {};
}

[[noreturn]] void fail_undeclared(Scope& start, const std::string& name, ast::Span span) {
  if (name == "Clock") unsupported(span, "clocks");
  std::vector<std::string> names = {"Real",    "Integer", "Boolean",  "String", "time",     "sqrt",
                                    "sign",    "floor",   "ceil",     "tanh",   "atan2",    "log10",
                                    "size",    "zeros",   "ones",     "fill",   "linspace", "transpose",
                                    "noEvent", "smooth",  "homotopy", "sample", "reinit",   "assert"};
  for (Scope* scope = &start; scope != nullptr; scope = enclosing_scope(*scope)) {
    std::ranges::move(member_names(*scope), std::back_inserter(names));
    for (const ast::Import& clause : scope->definition().imports) {
      if (!clause.alias.empty()) names.push_back(clause.alias);
    }
  }
  fail_unknown(span, concat(in_quotes(name), " is not declared"), name, names);
}

ClassEntry& find_class(Scope& scope, const ast::Name& name, bool sees_inherited) {
  Scope& start = name.global ? scope.world().root() : scope;
  const Found first = search(start, name.parts[0], sees_inherited);
  if (!first.member) fail_undeclared(start, name.parts[0], name.span);
  if (first.literal != nullptr)
    fail(name.span, concat(in_quotes(name.parts[0]), " is an enumeration literal, but a class is needed here"));
  return require_class(follow(first.member, name, name.parts.size()), name.parts.back(), name.span);
}

/// Where an outer element looks next for its inner one. A package that is declared in a model is a part of that.
Instance* instance_around(const Instance& instance) {
  if (instance.component != nullptr) return instance.component->owner;
  const bool is_package = instance.scope.definition().restriction == ast::Restriction::package;
  return is_package ? instance.scope.entry->enclosing->instance : nullptr;
}

Component& automatic_inner(const Component& outer) {
  World& world = outer.scope->world();
  for (const auto& inner : world.automatic_inners) {
    if (inner->name() == outer.name()) return *inner;
  }
  if (outer.owner == world.top || outer.owner->purpose != Instance::Purpose::model ||
      find_member(world.top->scope, outer.name())) {
    fail(outer.span(), concat("no enclosing component declares an inner ", in_quotes(outer.name())));
  }
  world.warn(outer.span(),
             concat("there is no inner ", in_quotes(outer.name()), ", so one with default values is added"));
  Component& inner = *world.automatic_inners.emplace_back(std::make_unique<Component>());
  inner.original = inner.declaration = outer.declaration;
  inner.scope = inner.type_scope = outer.type_scope;
  inner.owner = world.top;
  for (const Layer& layer : outer.modifier) {
    if (layer.outermost == &outer.declaration->modification) inner.modifier.push_back(layer);
  }
  return inner;
}

}  // namespace

Found try_lookup(Scope& scope, const std::string& name, bool global) {
  return search(global ? scope.world().root() : scope, name, true);
}

Found lookup(Scope& scope, const std::string& name, bool global, ast::Span span) {
  const Found found = try_lookup(scope, name, global);
  if (!found.member) fail_undeclared(global ? scope.world().root() : scope, name, span);
  return found;
}

ClassEntry& lookup_class(Scope& scope, const ast::Name& name) { return find_class(scope, name, true); }

ClassEntry& lookup_base(Scope& scope, const ast::Name& name) { return find_class(scope, name, false); }

Member public_member(Instance& instance, const std::string& name, ast::Span span) {
  const Member member = find_member(instance.scope, name);
  if (!member) {
    const std::string owner =
        instance.component != nullptr ? instance.component->name() : full_name(*instance.scope.entry);
    const std::vector<std::string> names = member_names(instance.scope);
    std::string message = concat(in_quotes(owner), " has no member ", in_quotes(name));
    if (annotation_entry(instance.scope.definition().description.annotation, "__Settle_excerpt") != nullptr &&
        !closest_name(name, names)) {
      fail(span, std::move(message),
           "only a small part of the standard library is built in; name its folder with --library");
    }
    fail_unknown(span, std::move(message), name, names);
  }
  if (member.is_protected()) fail(span, concat(in_quotes(name), " is protected"));
  return through_outer(member);
}

Member through_outer(Member member) {
  if (!prefixes_of(member).outer) return member;
  const std::string& name = member.component != nullptr ? member.component->name() : member.entry->definition->name;
  const Instance* instance = member.component != nullptr ? member.component->owner : member.entry->enclosing->instance;
  for (Instance* around = instance_around(*instance); around != nullptr; around = instance_around(*around)) {
    const Member candidate = find_member(around->scope, name);
    const bool is_alike = (candidate.entry != nullptr) == (member.entry != nullptr);
    if (candidate && is_alike && prefixes_of(candidate).inner) return candidate;
  }
  if (member.component == nullptr || prefixes_of(member).inner) return member;
  return {&automatic_inner(*member.component)};
}

}  // namespace settle::flattening
