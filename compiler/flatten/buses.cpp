#include "compiler/flatten/buses.h"

#include <algorithm>

#include "compiler/flatten/arrays.h"
#include "compiler/flatten/component.h"
#include "compiler/flatten/declarations.h"
#include "compiler/flatten/lookup.h"
#include "compiler/flatten/reference.h"
#include "compiler/flatten/topology.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

bool has_bus_type(Component& component) { return type_of(component).core->definition->expandable; }

/// The sizes that an array needs at least, if these `subscripts` of it are to have the sizes `picked`.
Sizes sizes_to_hold(std::span<const ast::Expression> subscripts, const Sizes& picked, const Context& context) {
  Sizes sizes;
  auto next = picked.begin();
  for (const ast::Expression& subscript : subscripts) {
    if (subscript.kind == ast::Expression::Kind::colon) {
      sizes.push_back(next != picked.end() ? *next++ : 0);
      continue;
    }
    const Value positions = evaluate(subscript, context);
    require_fit(positions, {Kind::integer}, positions.sizes, subscript.span, "a subscript in a bus");
    double last = 0;
    for (const Expr position : scalars_of(positions))
      last = std::max(last, context.symbols().fix(position, subscript.span, "this subscript").value());
    if (last > most_scalars) exceed(subscript.span, "this array", most_scalars, "elements");
    sizes.push_back(static_cast<int>(last));
    if (positions.rank() > 0 && next != picked.end()) ++next;
  }
  sizes.insert(sizes.end(), next, picked.end());
  return sizes;
}

}  // namespace

void open_bus(Instance& bus) {
  for (Component* member : components_of(bus)) {
    if (member->declaration->connection == ast::Connection::flow)
      fail(member->span(), "a member of an expandable connector cannot be a flow");
    type_of(*member);
    if (member->variability <= Variability::parameter || member->original->condition || has_bus_type(*member)) continue;
    if (const Layer* layer = value_layer(member->modifier, member->name())) {
      fail(layer->span, concat(in_quotes(member->name()), " is in an expandable connector, so it cannot have a value"));
    }
    member->is_present = false;
  }
}

bool is_bus_signal(const Component& component) {
  return is_bus(*component.owner) && !component.original->condition && component.is_present.has_value();
}

bool is_within_bus(const Component& component) {
  const Instance& owner = *component.owner;
  return owner.component != nullptr && (is_bus(owner) || is_within_bus(*owner.component));
}

bool Buses::lacks_type(const Component& signal) const { return signal.type == nullptr && added_.contains(&signal); }

bool Buses::lacks_sizes(const Component& signal) const {
  return lacks_type(signal) || (is_bus_signal(signal) && has_open_size(signal) && signal.sizes.empty());
}

/// Adds it if there is none, as absent and without a type.
Component& Buses::member_of(Instance& bus, const std::string& name, ast::Span span) {
  if (find_member(bus.scope, name)) return member_component(bus, {span, name, {}});
  ast::Component& declaration = declarations_.emplace_back();
  declaration.span = declaration.name_span = span;
  declaration.name = name;
  Component& signal = *bus.scope.components.emplace_back(std::make_unique<Component>());
  signal.original = signal.declaration = &declaration;
  signal.scope = signal.type_scope = &bus.scope;
  signal.owner = &bus;
  signal.is_present = false;
  added_.emplace(&signal, &declaration);
  return signal;
}

void Buses::make_present(Component& signal) {
  if (!is_bus_signal(signal) || is_present(signal)) return;
  signal.is_present = has_changed_ = true;
  signals_.push_back(&signal);
}

void Buses::make_empty_bus(Component& signal) {
  empty_bus_.name = "expandable connector";
  empty_bus_.restriction = ast::Restriction::connector;
  empty_bus_.expandable = true;
  empty_bus_entry_.definition = &empty_bus_;
  empty_bus_entry_.enclosing = &world_.root();
  signal.type = &resolve(empty_bus_entry_);
}

/// Makes the signal present, with the type of `model` unless it has one, and at least those sizes if its own are open.
void Buses::provide(Component& signal, const Component& model, const Sizes& sizes) {
  if (!is_bus_signal(signal)) return;
  if (lacks_type(signal)) {
    ast::Component& declaration = *added_.at(&signal);
    declaration.type = model.declaration->type;
    declaration.description.text = model.declaration->description.text;
    signal.type_scope = model.type_scope;
    signal.type = model.type;
    if (model.type->is_primitive() && model.type->type.kind != Kind::real) signal.variability = Variability::discrete;
    open_size_.kind = ast::Expression::Kind::colon;
    signal.dimensions.assign(std::max(sizes.size(), model.type->dimensions.size()), {&open_size_, signal.scope});
  }
  if (has_open_size(signal)) {
    signal.sizes.resize(signal.dimensions.size());
    for (std::size_t k = 0; k < signal.sizes.size(); ++k) {
      const auto [written, scope] = signal.dimensions[k];
      const int size = written->kind != ast::Expression::Kind::colon
                           ? evaluate_whole_number(*written, declaration_context(*scope), "a size")
                           : (k < sizes.size() ? sizes[k] : 0);
      if (size <= signal.sizes[k]) continue;
      if (!signal.elements.empty() && signal.sizes.size() > 1)
        unsupported(signal.span(), "a matrix of connectors in an expandable connector that grows element by element");
      signal.sizes[k] = size;
      has_changed_ = true;
    }
    if (!signal.elements.empty()) signal.elements.resize(element_count(signal));
  }
  make_present(signal);
}

void Buses::provide(const Side& signal, const Side& other, const Context& context) {
  if (signal.signal == nullptr || lacks_sizes(*other.component)) return;
  provide(*signal.component, *other.component, sizes_to_hold(signal.signal->subscripts, other.sizes, context));
}

Buses::Side Buses::side_at(const ast::Expression& reference, const Context& context) {
  const ast::ReferencePart& first = reference.path[0];
  Side side{try_lookup(*context.scope, first.name, reference.global).member.component};
  std::vector<Component*> components = {side.component};
  for (std::size_t k = 0; side.component != nullptr; ++k) {
    const ast::ReferencePart& part = reference.path[k];
    const bool is_last = k + 1 == reference.path.size();
    side.instances.clear();
    if (is_bus_signal(*side.component) && is_last) {
      side.signal = &part;
      if (components.size() > 1) unsupported(reference.span, "a connection to one signal in several buses at once");
      if (lacks_sizes(*side.component)) return side;
      // An open size grows to hold each subscript.
      if (!part.subscripts.empty() && has_open_size(*side.component))
        provide(*side.component, *side.component, sizes_to_hold(part.subscripts, {}, context));
    } else if (is_bus_signal(*side.component)) {
      if (lacks_type(*side.component)) make_empty_bus(*side.component);
      provide(*side.component, *side.component, sizes_to_hold(part.subscripts, {}, context));
    } else if (!is_present(*side.component)) {
      return {};
    }
    for (Component* component : components) {
      const Selection selection =
          select_elements(sizes_of(*component), part.subscripts, context, {part.span, part.name});
      if (component == side.component)
        side.sizes.insert(side.sizes.end(), selection.sizes.begin(), selection.sizes.end());
      if (component->type->is_primitive()) continue;
      for (const Selection::Choice& choice : selection.choices)
        side.instances.push_back(&element_of(*component, choice.offset));
    }
    if (is_last) return side;
    const ast::ReferencePart& next = reference.path[k + 1];
    components.clear();
    for (Instance* instance : side.instances)
      components.push_back(is_bus(*instance) ? &member_of(*instance, next.name, next.span)
                                             : &member_component(*instance, next));
    side.component = components.empty() ? nullptr : components[0];
  }
  return {};
}

void Buses::share_signals(Instance& from, Instance& to) {
  for (Component* member : components_of(from)) {
    if (!is_present(*member) || member->variability <= Variability::parameter) continue;
    provide(member_of(to, member->name(), member->span()), *member, sizes_of(*member));
  }
}

/// Gives two connected buses the same signals; likewise the buses within any two connectors.
void Buses::join(Instance& a, Instance& b, ast::Span span) {
  const Nesting nesting(span);
  if (is_bus(a) != is_bus(b)) fail(span, "an expandable connector can be connected only to another");
  if (is_bus(a)) {
    share_signals(a, b);
    share_signals(b, a);
  }
  for (Component* first : components_of(a)) {
    Component* second = find_member(b.scope, first->name()).component;
    if (second == nullptr || !is_present(*first) || !is_present(*second) || type_of(*first).is_primitive() ||
        type_of(*second).is_primitive()) {
      continue;
    }
    for (std::size_t k = 0; k < std::min(element_count(*first), element_count(*second)); ++k)
      join(element_of(*first, k), element_of(*second, k), span);
  }
}

void Buses::connect(const ast::Clause& clause, const Context& context) {
  const Side left = side_at(clause.left, context);
  const Side right = side_at(clause.right, context);
  if (left.component == nullptr || right.component == nullptr) return;
  provide(left, right, context);
  provide(right, left, context);
  for (std::size_t k = 0; k < std::min(left.instances.size(), right.instances.size()); ++k)
    join(*left.instances[k], *right.instances[k], clause.span);
}

std::vector<Component*> Buses::elaborate() {
  has_changed_ = std::ranges::any_of(world_.instances, [](const Instance* instance) { return is_bus(*instance); });
  if (!has_changed_) return {};
  // A signal's type may come from a connection further on, so this repeats until nothing is new.
  const auto for_each_connection = [&](const std::function<void(const ast::Clause&, const Context&)>& visit) {
    for_each_topological(world_, is_connect, [&](const ast::Clause& clause, const Context& context) {
      world_.attempt([&] { visit(clause, context); }, context.scope->instance->component);
    });
  };
  while (std::exchange(has_changed_, false))
    for_each_connection([&](const ast::Clause& clause, const Context& context) { connect(clause, context); });
  for_each_connection([&](const ast::Clause& clause, const Context& context) {
    const Component* left = side_at(clause.left, context).component;
    const Component* right = side_at(clause.right, context).component;
    if (left != nullptr && right != nullptr && lacks_sizes(*left) && lacks_sizes(*right))
      fail(clause.span, "neither of these signals is declared, or connected to anything that is");
  });
  return signals_;
}

void Buses::fill_gaps() {
  ExprMap<std::vector<Expr>> likes;
  for (Component* signal : signals_) {
    if (signal->sizes.empty() || !signal->type->is_primitive() || is_model_input(*signal)) continue;
    for (const Expr element : scalars_of(whole_value(*signal))) likes.try_emplace(element);
  }
  if (likes.empty()) return;
  std::vector<Expr> open;
  for (const Equation& equation : world_.model.equations) {
    if (likes.contains(equation.left) && likes.contains(equation.right)) {
      likes[equation.left].push_back(equation.right);
      likes[equation.right].push_back(equation.left);
    } else {
      open.insert(open.end(), {equation.left, equation.right});
    }
  }
  open = find_all(open, Op::symbol);
  const auto strike_out = [&] {
    while (!open.empty()) {
      const auto found = likes.find(open.back());
      open.pop_back();
      if (found == likes.end()) continue;
      std::ranges::copy(found->second, std::back_inserter(open));
      likes.erase(found);
    }
  };
  strike_out();
  for (Component* signal : signals_) {
    if (signal->sizes.empty() || !signal->type->is_primitive()) continue;
    const Value first_values = start_of(*signal);
    zip_scalars(whole_value(*signal), first_values, signal->span(), [&](Kind, Expr element, Expr start) {
      if (!likes.contains(element)) return;
      world_.model.equations.push_back(
          {element, start, world_.origin_of(signal->span(), "nothing is connected to a part of ")});
      open.push_back(element);
      strike_out();
    });
  }
}

}  // namespace settle::flattening
