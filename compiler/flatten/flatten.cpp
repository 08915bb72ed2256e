#include "compiler/flatten/flatten.h"

#include <algorithm>

#include "compiler/flatten/assemble.h"
#include "compiler/flatten/built_in_packages.h"
#include "compiler/flatten/component.h"
#include "compiler/flatten/equations.h"
#include "compiler/flatten/lookup.h"
#include "compiler/flatten/top_class.h"
#include "runtime/support/text.h"

namespace settle {
namespace flattening {
namespace {

void check_can_be_component(Component& component) {
  const ResolvedClass& type = type_of(component);
  const ast::Name& name = component.declaration->type;
  if (type.restriction == ast::Restriction::package || type.restriction == ast::Restriction::function) {
    fail(name.span,
         concat(in_quotes(name.parts.back()), " is a package or a function, so it cannot be a component's type"));
  }
  if (type.is_partial && !type.is_primitive()) {
    fail(name.span, concat(in_quotes(name.parts.back()), " is partial, so it cannot be the type of ",
                           in_quotes(component.flat_name())));
  }
}

Experiment experiment_of(ClassEntry& model, Instance& top) {
  const ast::Modification* entries = annotation_entry(model.definition->description.annotation, "experiment");
  const std::vector<Scope*> scopes = scopes_of(top);
  for (auto scope = scopes.rbegin(); scope != scopes.rend() && entries == nullptr; ++scope) {
    entries = annotation_entry((*scope)->definition().description.annotation, "experiment");
  }
  const auto number = [&](std::string_view name) -> std::optional<double> {
    const ast::Modification* entry = entries == nullptr ? nullptr : annotation_entry(*entries, name);
    if (entry == nullptr || !entry->value) return std::nullopt;
    const Value value = evaluate_scalar(*entry->value, declaration_context(top.scope), {Kind::real}, in_quotes(name));
    return top.world->symbols.fix(value.scalar(), entry->value->span, in_quotes(name)).value();
  };
  return {number("StartTime"), number("StopTime"), number("Interval"), number("Tolerance")};
}

/// Walks the whole instance tree of one model: first for its variables, then for its equations.
class Flattener {
 public:
  explicit Flattener(World& world) : world_(world), declarations_(world), connections_(world) {}

  FlatModel run(const std::string& model_name) {
    ClassEntry& entry = find_model(world_, model_name);
    top_.world = &world_;
    top_.purpose = Instance::Purpose::model;
    world_.top = &top_;
    expand(top_, *resolve(entry).core, resolve(entry).modifier);
    world_.model.name = full_name(entry);
    world_.model.description = entry.definition->description.text;
    world_.model.place = world_.library.place(entry.definition->name_span);
    world_.attempt([&] { world_.model.experiment = experiment_of(entry, top_); });

    visit_instance(top_);
    // By index, since these may call for more.
    for (std::size_t k = 0; k < world_.automatic_inners.size(); ++k) {  // NOLINT(modernize-loop-convert)
      world_.attempt([&] { visit_component(*world_.automatic_inners[k]); });
    }
    for (Component* variable : variables_) world_.attempt([&] { flatten_binding(*variable); });
    for (Instance* instance : instances_) flatten_sections(*instance, connections_);
    world_.throw_if_faulty();
    std::ranges::move(connections_.equations(variables_), std::back_inserter(world_.model.equations));
    return assemble(world_, declarations_, variables_);
  }

 private:
  void visit_instance(Instance& instance) {
    for (Component* component : components_of(instance)) {
      world_.attempt([&] {
        const ast::Prefixes& prefixes = component->original->prefixes;
        if (!is_present(*component)) return;
        if (prefixes.outer) static_cast<void>(through_outer({component}));
        if (prefixes.inner || !prefixes.outer) visit_component(*component);
      });
    }
    instances_.push_back(&instance);
  }

  void visit_component(Component& component) {
    const Nesting nesting(component.span());
    check_can_be_component(component);
    if (is_substituted(component)) {
      if (value_layer(component.modifier, component.name()) != nullptr) static_cast<void>(value_of(component));
    } else if (component.type->is_primitive()) {
      declarations_.declare(component);
      variables_.push_back(&component);
    } else {
      for (std::size_t k = 0, count = element_count(component); k < count; ++k)
        visit_instance(element_of(component, k));
    }
  }

  World& world_;
  Declarations declarations_;
  Connections connections_;
  Instance top_;
  std::vector<Component*> variables_;
  std::vector<Instance*> instances_;
};

}  // namespace
}  // namespace flattening

Flattened flatten(Library& library, const std::string& model_name, const Overrides& overrides) {
  flattening::add_built_in_packages(library);
  flattening::World world(library, overrides);
  flattening::Flattener flattener(world);
  Flattened result;
  world.attempt([&] { result.model = flattener.run(model_name); });
  world.throw_if_faulty();
  result.warnings = world.warnings();
  return result;
}

}  // namespace settle
