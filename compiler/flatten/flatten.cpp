#include "compiler/flatten/flatten.h"

#include <algorithm>

#include "compiler/flatten/assemble.h"
#include "compiler/flatten/built_in_packages.h"
#include "compiler/flatten/buses.h"
#include "compiler/flatten/compatibility.h"
#include "compiler/flatten/component.h"
#include "compiler/flatten/equations.h"
#include "compiler/flatten/external_objects.h"
#include "compiler/flatten/gaps.h"
#include "compiler/flatten/lookup.h"
#include "compiler/flatten/restrictions.h"
#include "compiler/flatten/streams.h"
#include "compiler/flatten/tables.h"
#include "compiler/flatten/top_class.h"
#include "compiler/flatten/unused_limits.h"
#include "runtime/model/conservation.h"
#include "runtime/support/text.h"

namespace settle {
namespace flattening {
namespace {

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
  explicit Flattener(World& world) : world_(world), declarations_(world), connections_(world), buses_(world) {}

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
    for (Component* signal : buses_.elaborate()) world_.attempt([&] { visit_component(*signal); }, signal);
    world_.has_all_instances = true;
    for (Component* variable : variables_) world_.attempt([&] { flatten_binding(*variable); }, variable);
    for (Instance* instance : world_.instances) flatten_sections(*instance, connections_);
    for (Instance* instance : world_.instances) world_.attempt([&] { check_replaced_classes(*instance); });
    world_.throw_if_faulty();
    std::ranges::move(connections_.equations(variables_), std::back_inserter(world_.model.equations));
    buses_.fill_gaps();
    return assemble(world_, declarations_, variables_);
  }

 private:
  void visit_instance(Instance& instance) {
    check_table(instance);
    for (Component* component : components_of(instance)) {
      world_.attempt(
          [&] {
            const ast::Prefixes& prefixes = component->original->prefixes;
            if (!is_present(*component) || is_bus_signal(*component)) return;
            if (prefixes.outer) check_outer(*component);
            if (prefixes.inner || !prefixes.outer) visit_component(*component);
          },
          component);
    }
    world_.instances.push_back(&instance);
  }

  void note_text(const Component& component, const Value& value) {
    const bool is_text = value.type.kind == Kind::string && value.rank() == 0 && value.scalar().is_constant();
    if (is_text && !has_gap(world_, value) && component.variability == Variability::parameter && !component.is_final)
      world_.model.texts.push_back({component.flat_name(), world_.string_at(value.scalar())});
  }

  void visit_component(Component& component) {
    const Nesting nesting(component.span());
    check_component(component);
    check_replacement(component);
    check_stream(component);
    if (is_substituted(component)) {
      check_attribute_names(component);
      if (value_layer(component.modifier, component.name()) != nullptr || is_external_object(*component.type))
        note_text(component, value_of(component));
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
  Buses buses_;
  Instance top_;
  std::vector<Component*> variables_;
};

}  // namespace
}  // namespace flattening

Flattened flatten(Library& library, const std::string& model_name, const Overrides& overrides, Calls calls) {
  flattening::add_built_in_packages(library);
  flattening::World world(library, overrides);
  world.keeps_calls = calls == Calls::kept;
  flattening::Flattener flattener(world);
  Flattened result;
  world.attempt([&] { result.model = flattener.run(model_name); });
  world.throw_if_faulty();
  drop_limits_of_unused_parameters(result.model);
  add_origin_of_totals(result.model);
  result.model.c_code = world.foreign_code.source();
  result.model.c_entry_count = world.foreign_code.entry_count();
  result.warnings = world.warnings();
  result.unit_conflicts = std::move(world.unit_conflicts);
  return result;
}

}  // namespace settle
