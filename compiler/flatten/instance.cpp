#include "compiler/flatten/instance.h"

#include <algorithm>

#include "compiler/flatten/lookup.h"
#include "compiler/flatten/overloading.h"
#include "compiler/flatten/restrictions.h"
#include "compiler/flatten/tables.h"
#include "compiler/flatten/world.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

using Form = ast::Class::Form;

[[noreturn]] void fail_to_redeclare(const ast::Argument& argument, ast::Span original, std::string_view reason) {
  fail_with_note(argument.span, concat(in_quotes(argument.name.parts[0]), " cannot be redeclared so: ", reason),
                 original, "it is declared here");
}

std::unique_ptr<Component> make_component(Scope& scope, const ast::Component& original) {
  auto component = std::make_unique<Component>();
  component->original = component->declaration = &original;
  component->scope = component->type_scope = &scope;
  component->owner = scope.instance;
  component->is_protected = scope.is_protected || original.prefixes.is_protected;

  Modifier declared;
  add_layer(declared, original.modification, scope, original.name_span, original.prefixes.is_final);
  Redeclaration split =
      split_at_redeclaration(member_modifier(scope.modifier, original.name), original.prefixes, declared, scope);
  if (split.argument != nullptr) {
    const ast::Component* replacement = split.argument->component.get();
    if (replacement == nullptr) fail_to_redeclare(*split.argument, original.name_span, "it is not a class");
    if (!original.prefixes.replaceable && replacement->type.parts.back() != original.type.parts.back()) {
      fail_to_redeclare(*split.argument, original.name_span, "it is not replaceable");
    }
    component->declaration = replacement;
    component->type_scope = split.scope;
  }
  component->modifier = std::move(split.outer);
  append(component->modifier, split.inner);
  if (original.prefixes.redeclare) {
    const Component* replaced = inherited_member(scope, original.name).component;
    if (replaced == nullptr)
      fail(original.name_span, concat("no base class has a component ", in_quotes(original.name)));
    const bool is_constrained = replaced->original->prefixes.constraint != nullptr;
    for (const Layer& layer : replaced->modifier) {
      if (!is_constrained || layer.modification != &replaced->original->modification)
        component->modifier.push_back(layer);
    }
  }
  const Component* parent = scope.instance->component;
  component->is_final = check_final(component->modifier, original.name) || (parent != nullptr && parent->is_final);
  return component;
}

Component& component_at(Scope& scope, std::size_t index) {
  if (!scope.components[index]) scope.components[index] = make_component(scope, scope.definition().components[index]);
  return *scope.components[index];
}

/// The signals that connections have added to a bus.
std::span<const std::unique_ptr<Component>> undeclared_components(const Scope& scope) {
  return std::span(scope.components).subspan(scope.definition().components.size());
}

std::unique_ptr<ClassEntry> make_entry(Scope& scope, const ast::Class& original) {
  auto entry = std::make_unique<ClassEntry>();
  entry->definition = &stand_in_for(original, scope);
  entry->enclosing = &scope;
  entry->is_protected = scope.is_protected || original.prefixes.is_protected;

  Modifier modifier = member_modifier(scope.modifier, original.name);
  if (original.prefixes.is_final && !modifier.empty()) {
    fail(modifier[0].span, concat(in_quotes(original.name), " is final, so it cannot be modified"));
  }
  check_final(modifier, original.name);
  Redeclaration split = split_at_redeclaration(modifier, original.prefixes, {}, scope);
  if (split.argument != nullptr) {
    if (!split.argument->definition) fail_to_redeclare(*split.argument, original.name_span, "it is a class");
    if (!original.prefixes.replaceable) fail_to_redeclare(*split.argument, original.name_span, "it is not replaceable");
    if (original.form == Form::alias && !original.prefixes.constraint) {
      add_layer(split.inner, original.modification, scope, original.name_span);
    }
    entry->definition = split.argument->definition.get();
    entry->enclosing = split.scope;
  }
  entry->outer_modifier = std::move(split.outer);
  entry->inner_modifier = std::move(split.inner);
  return entry;
}

void open_scope(Scope& scope, Instance& instance, ClassEntry& entry, Modifier modifier) {
  scope.entry = &entry;
  scope.instance = &instance;
  scope.modifier = std::move(modifier);
  scope.components.resize(entry.definition->components.size());
}

/// For `type T extends Real; end T`, the base and the scope of its modification. Null for a class with members.
std::pair<ClassEntry*, Scope*> primitive_base(ClassEntry& entry) {
  const ast::Class& definition = *entry.definition;
  const bool may_be_primitive = definition.restriction == ast::Restriction::type ||
                                definition.restriction == ast::Restriction::connector ||
                                definition.restriction == ast::Restriction::general_class;
  if (!may_be_primitive || definition.extends.size() != 1 || !definition.components.empty()) return {};
  if (!entry.header) {
    entry.header = std::make_unique<Instance>();
    entry.header->world = &entry.enclosing->world();
    open_scope(entry.header->scope, *entry.header, entry, {});
  }
  ClassEntry& base = lookup_base(entry.header->scope, definition.extends[0].base);
  return {resolve(base).is_primitive() ? &base : nullptr, &entry.header->scope};
}

/// Adds what the class gets from the `base` that it is short for.
void take_over(ResolvedClass& result, const ResolvedClass& base) {
  result.core = base.core;
  result.type = base.type;
  result.is_partial = result.is_partial || base.is_partial;
  if (result.causality == ast::Causality::none) result.causality = base.causality;
  if (result.restriction == ast::Restriction::general_class) result.restriction = base.restriction;
  append(result.modifier, base.modifier, result.dimensions.size());
  result.dimensions.insert(result.dimensions.end(), base.dimensions.begin(), base.dimensions.end());
}

void check_modified_names(Scope& scope, const Layer& layer, bool sees_protected) {
  for_each_modified(layer, [&](const std::string& name, ast::Span span) {
    const Member member = find_member(scope, name);
    if (!member) {
      fail_unknown(span, concat(in_quotes(scope.definition().name), " has no member ", in_quotes(name)), name,
                   member_names(scope));
    }
    if (!sees_protected && member.is_protected()) fail(span, concat(in_quotes(name), " is protected"));
  });
}

void reject_cycle(const Scope& scope, const ClassEntry& base, ast::Span span) {
  const Scope* repeated = &scope;
  while (repeated != nullptr && repeated->entry != &base) repeated = repeated->derived;
  if (repeated == nullptr) return;
  std::string chain = in_quotes(base.definition->name);
  for (const Scope* link = &scope; link != nullptr; link = link->derived) {
    chain = concat(in_quotes(link->definition().name), " extends ", chain);
    if (link->entry == &base) fail(span, concat("a class cannot inherit from itself: ", chain));
  }
}

void add_bases(Scope& scope);

void add_base(Scope& scope, ClassEntry& entry, const ast::Modification& modification, ast::Span span,
              bool is_protected) {
  const Nesting nesting(span);
  scope.world().spend(steps_per_base_class, span);
  const ResolvedClass& resolved = resolve(entry);
  if (resolved.is_primitive() || !resolved.dimensions.empty()) {
    fail(span, concat("a class that extends ", in_quotes(entry.definition->name), " can have nothing else in it"));
  }
  check_base(scope.definition(), resolved, span);
  reject_cycle(scope, *resolved.core, span);
  Modifier modifier = scope.modifier;
  add_layer(modifier, modification, scope, span);
  append(modifier, resolved.modifier);

  Scope& base = *scope.bases.emplace_back(std::make_unique<Scope>());
  open_scope(base, *scope.instance, *resolved.core, std::move(modifier));
  base.derived = &scope;
  base.is_protected = scope.is_protected || is_protected;
  add_bases(base);
  for (const Layer& layer : std::span(base.modifier).subspan(scope.modifier.size()))
    check_modified_names(base, layer, true);
}

void add_bases(Scope& scope) {
  const ast::Class& definition = scope.definition();
  if (definition.form == Form::extension) {
    ClassEntry* replaced = inherited_member(*scope.entry->enclosing, definition.name).entry;
    if (replaced == nullptr)
      fail(definition.name_span, concat("no base class has a class ", in_quotes(definition.name)));
    add_base(scope, *replaced, definition.modification, definition.name_span, false);
  }
  if (definition.form == Form::derivative) {
    ClassEntry& function = lookup_class(*scope.entry->enclosing, definition.base);
    if (definition.restriction != ast::Restriction::function || resolve(function).restriction != definition.restriction)
      fail(definition.base.span, "der() can define only a function, and only from another function");
    add_base(scope, function, definition.modification, definition.base.span, false);
  }
  for (const ast::Extends& clause : definition.extends) {
    add_base(scope, lookup_base(scope, clause.base), clause.modification, clause.base.span, clause.is_protected);
  }
}

/// A component may be inherited twice, or be inherited and declared, if it is the same each time.
void check_duplicate(const Component& kept, const Component& dropped) {
  if (kept.original == dropped.original || kept.original->prefixes.redeclare) return;
  // The standard library inherits a variable twice, and gives only one of them a stateSelect.
  const auto summary = [&](const ast::Component& declaration) {
    const World& world = kept.scope->world();
    std::string text = declaration.type.parts.back();
    for (const ast::Expression& size : declaration.sizes) text += concat('[', world.one_line(size.span));
    for (const ast::Argument& argument : declaration.modification.arguments) {
      const bool is_hint = argument.name.parts.size() == 1 && argument.name.parts[0] == "stateSelect";
      if (!is_hint) text += world.one_line(argument.span);
    }
    if (declaration.modification.value) text += world.one_line(declaration.modification.value->span);
    std::erase(text, ' ');
    return std::tuple(text, declaration.variability, declaration.causality, declaration.connection);
  };
  if (summary(*kept.original) != summary(*dropped.original)) {
    fail_with_note(kept.span(), concat(in_quotes(kept.name()), " is also inherited, with a different declaration"),
                   dropped.span(), "this is the other declaration");
  }
}

void collect_components(Scope& scope, std::vector<Component*>& components) {
  const ast::Class& definition = scope.definition();
  const std::size_t unwritten_bases = definition.form == Form::extension || definition.form == Form::derivative ? 1 : 0;
  std::size_t base = 0;
  for (std::size_t k = 0; k <= definition.components.size(); ++k) {
    while (base < scope.bases.size() &&
           (base < unwritten_bases || definition.extends[base - unwritten_bases].position <= k)) {
      collect_components(*scope.bases[base++], components);
    }
    if (k == definition.components.size()) break;
    Component& component = component_at(scope, k);
    const Member kept = find_member(scope.instance->scope, component.name());
    if (kept.component == nullptr) fail(component.span(), concat(in_quotes(component.name()), " is also a class"));
    if (kept.component == &component) {
      components.push_back(&component);
    } else {
      check_duplicate(*kept.component, component);
    }
  }
  for (const auto& signal : undeclared_components(scope)) components.push_back(signal.get());
}

void collect_scopes(Scope& scope, std::vector<Scope*>& scopes) {
  for (const auto& base : scope.bases) collect_scopes(*base, scopes);
  const auto is_same = [&](const Scope* other) { return &other->definition() == &scope.definition(); };
  if (std::ranges::none_of(scopes, is_same)) scopes.push_back(&scope);
}

/// Then it lives only as long as that call.
bool lies_in_call(const ClassEntry& entry) {
  const Scope* around = entry.enclosing;
  return around != nullptr && (around->instance->purpose == Instance::Purpose::call || lies_in_call(*around->entry));
}

void take_prefixes(Component& component, const ResolvedClass& type) {
  const Component* parent = component.owner->component;
  component.variability = std::min({component.original->variability, component.declaration->variability,
                                    parent != nullptr ? parent->variability : Variability::continuous});
  for (const ast::Causality causality :
       {type.causality, component.original->causality, component.declaration->causality,
        parent != nullptr ? parent->causality : ast::Causality::none}) {
    if (causality != ast::Causality::none) component.causality = causality;
  }
  component.is_flow = parent != nullptr && parent->is_flow;
  component.is_stream = parent != nullptr && parent->is_stream;
  for (const ast::Component* declaration : {component.original, component.declaration}) {
    component.is_stream = component.is_stream || declaration->connection == ast::Connection::stream;
    component.is_flow = component.is_flow || declaration->connection == ast::Connection::flow;
  }
  if (type.is_primitive() && type.type.kind != Kind::real) {
    component.variability = std::min(component.variability, Variability::discrete);
  }
}

}  // namespace

const ast::Prefixes& prefixes_of(Member member) {
  return member.component != nullptr ? member.component->original->prefixes : member.entry->definition->prefixes;
}

const ResolvedClass& resolve(ClassEntry& entry) {
  if (entry.resolved) return *entry.resolved;
  const ast::Class& definition = *entry.definition;
  if (entry.is_resolving) fail(definition.name_span, concat(in_quotes(definition.name), " is defined by itself"));
  const Temporarily resolving(entry.is_resolving, true);
  const Nesting nesting(definition.name_span);
  if (definition.form == Form::open_enumeration) unsupported(definition.name_span, "enumeration(:)");
  check_class(definition);

  const ElementType type{definition.form == Form::enumeration ? Kind::enumeration : Kind::record, &definition};
  ResolvedClass result{
      &entry, type, definition.restriction, definition.causality, definition.partial, entry.outer_modifier, {}};
  ClassEntry* base = nullptr;
  if (definition.form == Form::alias) {
    base = &lookup_class(*entry.enclosing, definition.base);
    add_layer(result.modifier, definition.modification, *entry.enclosing, definition.name_span);
    for (const ast::Expression& size : definition.sizes) result.dimensions.push_back({&size, entry.enclosing});
  } else if (const auto [primitive, scope] = primitive_base(entry); primitive != nullptr) {
    base = primitive;
    add_layer(result.modifier, definition.extends[0].modification, *scope, definition.extends[0].span);
  }
  append(result.modifier, entry.inner_modifier);
  if (base != nullptr) take_over(result, resolve(*base));
  if (base == nullptr && is_operator_record(type) && !lies_in_call(entry))
    entry.enclosing->world().operator_records.try_emplace(&definition, &entry);
  return entry.resolved.emplace(std::move(result));
}

const ResolvedClass& type_of(Component& component) {
  if (component.type != nullptr) return *component.type;
  const ResolvedClass& type = resolve(lookup_class(*component.type_scope, component.declaration->type));
  take_prefixes(component, type);
  const bool has_new_sizes = !component.declaration->sizes.empty();
  for (const ast::Expression& size : (has_new_sizes ? component.declaration : component.original)->sizes) {
    component.dimensions.push_back({&size, has_new_sizes ? component.type_scope : component.scope});
  }
  component.dimensions.insert(component.dimensions.end(), type.dimensions.begin(), type.dimensions.end());
  component.type = &type;
  return type;
}

Modifier full_modifier(Component& component) {
  const ResolvedClass& type = type_of(component);
  Modifier modifier = component.modifier;
  append(modifier, type.modifier, component.dimensions.size() - type.dimensions.size());
  return modifier;
}

void expand(Instance& instance, ClassEntry& core, Modifier modifier) {
  open_scope(instance.scope, instance, core, std::move(modifier));
  add_bases(instance.scope);
  for (const Layer& layer : instance.scope.modifier) {
    const bool is_from_outside =
        instance.component != nullptr && layer.outermost == &instance.component->declaration->modification;
    check_modified_names(instance.scope, layer, !is_from_outside);
  }
}

Instance& package_of(ClassEntry& entry) {
  if (entry.package) return *entry.package;
  const ResolvedClass& resolved = resolve(entry);
  if (resolved.core != &entry && resolved.modifier.empty()) return package_of(*resolved.core);
  if (entry.package) return *entry.package;
  // It is in place before it is expanded, since a package may extend one of its own members.
  entry.package = std::make_unique<Instance>();
  entry.package->world = &entry.enclosing->world();
  expand(*entry.package, *resolved.core, resolved.is_primitive() ? Modifier() : resolved.modifier);
  return *entry.package;
}

Member own_member(Scope& scope, const std::string& name) {
  World& world = scope.world();
  const MemberPosition* position = world.position_in(scope.definition(), name);
  if (position != nullptr && !position->is_class) return {&component_at(scope, position->index)};
  for (const auto& signal : undeclared_components(scope)) {
    if (signal->name() == name) return {signal.get()};
  }
  if (const auto known = scope.classes.find(name); known != scope.classes.end()) return {nullptr, known->second.get()};
  const bool is_root = &scope == &world.root();
  const ast::Class* definition = position != nullptr ? &scope.definition().classes[position->index]
                                 : is_root           ? world.library.top_level(name)
                                                     : world.library.member(scope.definition(), name);
  if (definition == nullptr && !is_root) return {};
  auto entry = definition != nullptr ? make_entry(scope, *definition) : nullptr;
  return {nullptr, scope.classes.emplace(name, std::move(entry)).first->second.get()};
}

Member inherited_member(Scope& scope, const std::string& name) {
  for (const auto& base : scope.bases) {
    if (const Member member = find_member(*base, name)) return member;
  }
  return {};
}

Member find_member(Scope& scope, const std::string& name) {
  const Member member = own_member(scope, name);
  return member ? member : inherited_member(scope, name);
}

std::vector<std::string> member_names(Scope& scope) {
  Library& library = scope.world().library;
  if (&scope == &scope.world().root()) return library.top_level_names();
  std::vector<std::string> names = library.member_names(scope.definition());
  for (const ast::Component& component : scope.definition().components) names.push_back(component.name);
  for (const ast::Class& definition : scope.definition().classes) names.push_back(definition.name);
  for (const auto& base : scope.bases) std::ranges::move(member_names(*base), std::back_inserter(names));
  return names;
}

std::vector<Component*> components_of(Instance& instance) {
  std::vector<Component*> components;
  collect_components(instance.scope, components);
  return components;
}

std::vector<Scope*> scopes_of(Instance& instance) {
  std::vector<Scope*> scopes;
  collect_scopes(instance.scope, scopes);
  return scopes;
}

std::string full_name(const ClassEntry& entry) {
  const ClassEntry& around = *entry.enclosing->entry;
  return around.enclosing == nullptr ? entry.definition->name : concat(full_name(around), '.', entry.definition->name);
}

}  // namespace settle::flattening
