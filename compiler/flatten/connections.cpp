#include "compiler/flatten/connections.h"

#include <algorithm>

#include "compiler/flatten/buses.h"
#include "compiler/flatten/component.h"
#include "compiler/flatten/overloading.h"
#include "compiler/flatten/reference.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

bool is_connector(Component& component) { return type_of(component).restriction == ast::Restriction::connector; }

int key_of(int symbol, bool is_outside) { return 2 * symbol + (is_outside ? 1 : 0); }

Component* outermost_connector(Component& variable) {
  Component* connector = nullptr;
  for (Component* around = &variable; around != nullptr; around = around->owner->component) {
    if (is_connector(*around)) connector = around;
  }
  return connector;
}

void check_flow_records(std::span<Component* const> variables) {
  std::set<const ast::Class*> checked;
  for (const Component* variable : variables) {
    const Component* record = variable->owner->component;
    if (record != nullptr && record->is_flow && is_operator_record(record->type->type) &&
        checked.insert(record->type->type.definition).second) {
      check_flow_record(*variable->owner);
    }
  }
}

}  // namespace

std::optional<bool> side_of(const ast::Expression& reference, const Context& context) {
  const std::vector<Component*> route = route_of(reference, context);
  if (!route.empty() && !is_present(*route.back())) return std::nullopt;
  const bool is_empty_array =
      !route.empty() && route.size() < reference.path.size() && !type_of(*route.back()).is_primitive();
  if (!is_empty_array && (route.empty() || !(is_connector(*route.back()) || is_bus(*route.back()->owner)))) {
    fail(reference.span, concat(in_quotes(context.world().one_line(reference.span)), " is not a connector"));
  }
  return is_connector(*route[0]) && route[0]->owner == context.scope->instance;
}

const Component& Connections::component_of(Expr variable) const { return *world_.symbols[variable.index()].component; }

std::size_t Connections::end_of(Expr variable, bool is_outside, int origin) {
  const auto [found, is_new] = positions_.try_emplace(key_of(variable.index(), is_outside), ends_.size());
  if (is_new) {
    End& end = ends_.emplace_back(End{variable, is_outside, origin, ends_.size()});
    // A protected input only passes a signal on within its class.
    const Component* connector = outermost_connector(*world_.symbols[variable.index()].component);
    if (is_source(end) && connector != nullptr && !connector->is_protected) end.source = variable;
  }
  return found->second;
}

std::size_t Connections::leader_of(std::size_t end) {
  while (ends_[end].leader != end) end = ends_[end].leader = ends_[ends_[end].leader].leader;
  return end;
}

bool Connections::is_source(const End& end) const {
  const Component& variable = component_of(end.variable);
  return !is_within_bus(variable) &&
         variable.causality == (end.is_outside ? ast::Causality::input : ast::Causality::output);
}

void Connections::merge(std::size_t a, std::size_t b, ast::Span span) {
  End& kept = ends_[std::min(leader_of(a), leader_of(b))];
  End& joined = ends_[std::max(leader_of(a), leader_of(b))];
  if (&kept == &joined) return;
  if (kept.source.exists() && joined.source.exists()) {
    fail(span, concat("this joins two sources of a signal, ", in_quotes(world_.symbols[kept.source.index()].name()),
                      " and ", in_quotes(world_.symbols[joined.source.index()].name())));
  }
  if (joined.source.exists()) kept.source = joined.source;
  joined.leader = kept.leader;
}

void Connections::connect(const ast::Clause& clause, const Context& context) {
  const std::optional<bool> left_is_outside = side_of(clause.left, context);
  const std::optional<bool> right_is_outside = side_of(clause.right, context);
  if (!left_is_outside || !right_is_outside) return;
  const int origin = world_.origin_of(clause.span);
  const auto name_of = [&](Expr variable) { return in_quotes(world_.symbols[variable.index()].name()); };
  const auto join = [&](Kind, Expr a, Expr b) {
    for (const Expr end : {a, b}) {
      if (!end.is_constant() && end.op() != Op::symbol && !world_.symbols.can_fix(end)) {
        fail(clause.span, "the subscripts in a connection must follow from parameters");
      }
    }
    if (world_.symbols.is_variable(a) != world_.symbols.is_variable(b))
      fail(clause.span, "this connects a variable to a parameter or a constant");
    if (!world_.symbols.is_variable(a)) {
      add_assertion(context, equal(a, b), "connected parameters or constants differ", clause.span);
      return;
    }
    if (component_of(a).is_flow != component_of(b).is_flow) {
      fail(clause.span, concat("only one of ", name_of(a), " and ", name_of(b), " is a flow variable"));
    }
    if (component_of(a).is_stream != component_of(b).is_stream) {
      fail(clause.span, concat("only one of ", name_of(a), " and ", name_of(b), " is a stream variable"));
    }
    if (component_of(a).type->type.kind != component_of(b).type->type.kind) {
      fail(clause.span, concat(name_of(a), " and ", name_of(b), " differ in type"));
    }
    if (graph_.is_cut_between(a, b, clause.span)) return;
    const std::size_t first = end_of(a, *left_is_outside, origin);
    merge(first, end_of(b, *right_is_outside, origin), clause.span);
  };
  const Value left = evaluate(clause.left, context);
  zip_scalars(left, evaluate(clause.right, context), clause.span, join);
}

void Connections::add_equations(std::vector<End> set, std::vector<Equation>& equations) const {
  if (component_of(set[0].variable).is_stream) {
    std::vector<StreamEnd>& ends = world_.streams.sets.emplace_back();
    for (const End& end : set) ends.push_back({end.variable, end.is_outside, end.origin});
    return;
  }
  if (component_of(set[0].variable).is_flow) {
    std::vector<Expr> flows;
    flows.reserve(set.size());
    for (const End& end : set) flows.push_back(end.is_outside ? -end.variable : end.variable);
    equations.push_back({sum(flows), 0, set[0].origin});
    return;
  }
  // A signal's source goes first, and stays on the right, since a discrete equation determines its left side.
  const auto source = std::ranges::find_if(set, [&](const End& end) { return is_source(end); });
  const bool has_source = source != set.end();
  if (has_source) std::rotate(set.begin(), source, source + 1);
  for (const End& end : std::span(set).subspan(1)) {
    equations.push_back(has_source ? Equation{end.variable, set[0].variable, end.origin}
                                   : Equation{set[0].variable, end.variable, end.origin});
  }
}

std::vector<Equation> Connections::equations(std::span<Component* const> variables) {
  std::vector<std::vector<End>> sets(ends_.size());
  for (std::size_t end = 0; end < ends_.size(); ++end) sets[leader_of(end)].push_back(ends_[end]);
  check_flow_records(variables);
  std::vector<Equation> result = graph_.equations();
  for (std::vector<End>& set : sets) {
    if (!set.empty()) add_equations(std::move(set), result);
  }
  for (Component* variable : variables) {
    const Component* connector = variable->is_flow ? outermost_connector(*variable) : nullptr;
    if (connector == nullptr) continue;
    for (int index = variable->first_symbol, end = index + static_cast<int>(element_count(*variable)); index < end;
         ++index) {
      if (positions_.contains(key_of(index, false))) continue;
      result.push_back(
          {symbol(index), 0, world_.origin_of(connector->span(), "nothing flows through the unconnected ")});
    }
  }
  return result;
}

}  // namespace settle::flattening
