#include "compiler/flatten/streams.h"

#include <algorithm>

#include "compiler/flatten/component.h"
#include "compiler/flatten/reference.h"
#include "runtime/expression/differentiate.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

/// Below this share of the flows' nominal value, a mixture turns smoothly into the plain mean.
constexpr double stagnant_share = 1e-7;

/// The flow that carries a stream variable, or a member of a stream record.
Component& carrier_of(const Component& stream) {
  const Component* declared = &stream;
  while (declared->owner->component != nullptr && declared->owner->component->is_stream)
    declared = declared->owner->component;
  const std::string name = in_quotes(declared->name());
  const Component* connector = declared->owner->component;
  if (connector == nullptr || connector->type->restriction != ast::Restriction::connector)
    fail(declared->span(), concat(name, " is a stream, so it must be declared in a connector"));
  std::vector<Component*> flows = components_of(*declared->owner);
  std::erase_if(flows, [](Component* member) {
    type_of(*member);
    return !member->is_flow || !is_present(*member);
  });
  if (flows.size() != 1 || !flows[0]->type->is_primitive() || !flows[0]->dimensions.empty())
    fail(declared->span(), concat(name, " is a stream, so its connector must have exactly one flow, a scalar"));
  return *flows[0];
}

Expr flow_of(Symbols& symbols, Expr stream) {
  return symbol(symbols.first_of(carrier_of(*symbols[stream.index()].component)));
}

Expr stand_in_for(World& world, Expr stream) {
  Expr& stand_in = world.streams.stand_ins[stream];
  if (!stand_in.exists()) {
    stand_in = world.symbols.add_twin(stream);
    world.streams.variables[stand_in] = stream;
  }
  return stand_in;
}

Value map_stream_variables(const Call& call, const std::function<Expr(Expr)>& change) {
  const ast::Expression& argument = *call.match({"v"}, 1)[0];
  Symbols& symbols = call.context.symbols();
  if (call.context.in_function) fail(call.span(), concat("a function cannot use ", call.name(), "()"));
  const std::string need = concat(call.name(), "() needs a stream variable");
  if (argument.kind != ast::Expression::Kind::reference) fail(argument.span, need);
  return map_scalars(read_variable(argument, call.context), [&](Expr scalar) {
    if (scalar.op() != Op::symbol && symbols.can_fix(scalar)) fail(argument.span, need);
    // Subscripts that are not constant make a choice among variables.
    const std::function<Expr(Expr)> each = [&](Expr node) {
      if (node.op() == Op::select) return select(node[0], each(node[1]), each(node[2]));
      if (node == no_value()) return node;
      if (!symbols.is_variable(node) || !symbols[node.index()].component->is_stream) fail(argument.span, need);
      return change(node);
    };
    return each(scalar);
  });
}

class StreamResolver {
 public:
  explicit StreamResolver(World& world) : world_(world), streams_(world.streams) {
    for (const std::vector<StreamEnd>& set : streams_.sets) {
      for (const StreamEnd& end : set) {
        if (!end.is_outside) set_around_[end.variable] = &set;
      }
    }
  }

  void add_outside_equations() {
    for (const std::vector<StreamEnd>& set : streams_.sets) {
      for (const StreamEnd& end : set) {
        if (end.is_outside) world_.model.equations.push_back({end.variable, received_by(end, set), end.origin});
      }
    }
  }

  /// The rule of a Rewriter.
  Expr replacement_for(Expr node) {
    if (const auto found = streams_.variables.find(node); found != streams_.variables.end())
      return entering(found->second);
    if (const auto found = streams_.actuals.find(node); found != streams_.actuals.end())
      return actual(found->second, node[0]);
    if (node.op() == Op::der && streams_.variables.contains(symbol_under(node))) {
      const Expr inner = replacement_for(node[0]);
      return time_derivative(inner, [&](Expr variable) { return world_.symbols.is_variable(variable); });
    }
    return {};
  }

 private:
  /// Do the limits of its flow rule out that anything passes in that direction? If so, they become structural.
  bool is_ruled_out(Expr stream, bool is_positive) {
    Symbols& symbols = world_.symbols;
    const Expr flow = flow_of(symbols, stream);
    const Variable& variable = world_.model.variable_of(flow);
    const Expr limit = is_positive ? variable.max : variable.min;
    if (!limit.exists()) return false;
    const Expr holds = is_positive ? limit <= 0 : limit >= 0;
    if (!symbols.can_fix(holds) || symbols.value_for_now(holds) == 0) return false;
    return symbols.fix(holds, symbols[flow.index()].component->span(), "the limit of this flow").value() != 0;
  }

  Expr entering(Expr stream) {
    if (const auto known = entering_.find(stream); known != entering_.end()) return known->second;
    const auto around = set_around_.find(stream);
    if (around == set_around_.end()) return stream;
    const Nesting nesting(world_.symbols[stream.index()].component->span());
    const auto is_it = [&](const StreamEnd& end) { return end.variable == stream && !end.is_outside; };
    const Expr value = received_by(*std::ranges::find_if(*around->second, is_it), *around->second);
    return entering_[stream] = value;
  }

  Expr actual(Expr stream, Expr is_entering) {
    if (is_ruled_out(stream, false)) return entering(stream);
    return is_ruled_out(stream, true) ? stream : select(is_entering, entering(stream), stream);
  }

  Expr offered_by(const StreamEnd& end) { return end.is_outside ? entering(end.variable) : end.variable; }

  /// What the other members of the set would send to `receiver`.
  Expr received_by(const StreamEnd& receiver, const std::vector<StreamEnd>& set) {
    std::vector<StreamEnd> others;
    for (const StreamEnd& end : set) {
      if (&end != &receiver) others.push_back(end);
    }
    if (others.empty()) return receiver.is_outside ? Expr(0) : receiver.variable;
    if (others.size() == 1) return offered_by(others[0]);
    std::vector<StreamEnd> senders = others;
    std::erase_if(senders, [&](const StreamEnd& end) { return is_ruled_out(end.variable, end.is_outside); });
    if (senders.empty()) return receiver.is_outside ? mixture(others) : receiver.variable;
    return senders.size() == 1 ? offered_by(senders[0]) : mixture(senders);
  }

  /// The mean by the flows into the set. It is exact unless all of them nearly vanish.
  Expr mixture(std::span<const StreamEnd> senders) {
    std::vector<Expr> weights;
    Expr scale;
    for (const StreamEnd& end : senders) {
      const Expr flow = flow_of(world_.symbols, end.variable);
      weights.push_back(max(end.is_outside ? flow : -flow, 0));
      const Expr nominal = world_.model.variable_of(flow).nominal;
      if (nominal.exists()) scale = scale.exists() && scale != abs(nominal) ? min(scale, abs(nominal)) : abs(nominal);
    }
    const Expr stagnant = scale.exists() ? stagnant_share * scale : Expr(stagnant_share);
    const Expr ratio = min(sum(weights) / stagnant, 1);
    const Expr blend = square(ratio) * (3 - 2 * ratio);
    std::vector<Expr> terms;
    for (std::size_t k = 0; k < senders.size(); ++k) {
      weights[k] = blend * weights[k] + (1 - blend) * stagnant;
      terms.push_back(weights[k] * offered_by(senders[k]));
    }
    const Expr mean = sum(terms) / sum(weights);
    world_.exempt_from_units.insert(mean);
    return mean;
  }

  World& world_;
  const Streams& streams_;
  ExprMap<const std::vector<StreamEnd>*> set_around_;
  ExprMap<Expr> entering_;
};

}  // namespace

Value in_stream(const Call& call) {
  return map_stream_variables(call, [&](Expr stream) { return stand_in_for(call.context.world(), stream); });
}

Value actual_stream(const Call& call) {
  World& world = call.context.world();
  return map_stream_variables(call, [&](Expr stream) {
    // No event: a flow at rest would change its sign with every rounding error.
    const Expr value = select(flow_of(world.symbols, stream) > 0, stand_in_for(world, stream), stream);
    world.streams.actuals[value] = stream;
    return value;
  });
}

void check_stream(Component& component) {
  if (!component.is_stream) return;
  const ResolvedClass& type = *component.type;
  const Component* parent = component.owner->component;
  const auto forbid = [&](bool is_so, std::string_view reason) {
    if (is_so) fail(component.span(), concat(in_quotes(component.name()), reason));
  };
  forbid(type.restriction == ast::Restriction::model || type.restriction == ast::Restriction::block,
         " is a model or a block, so it cannot be a stream");
  forbid(component.is_flow, " cannot be both a flow and a stream");
  forbid(component.declaration->connection == ast::Connection::stream && parent != nullptr && parent->is_stream,
         " is declared a stream, and so is the component around it");
  forbid(type.is_primitive() && type.type.kind != Kind::real, " is a stream, so it must be Real");
  static_cast<void>(carrier_of(component));
}

void resolve_streams(World& world) {
  if (world.streams.sets.empty() && world.streams.variables.empty()) return;
  StreamResolver resolver(world);
  Rewriter resolved([&](Expr node) { return resolver.replacement_for(node); });
  rewrite_all(world.model, std::ref(resolved));
  resolver.add_outside_equations();

  for (const Expr exempt : std::vector(world.exempt_from_units.begin(), world.exempt_from_units.end()))
    world.exempt_from_units.insert(resolved(exempt));
  for (const auto& [value, law] : std::exchange(world.semi_linears, {}))
    world.semi_linears[resolved(value)] = {resolved(law.flow), resolved(law.forward), resolved(law.backward)};
}

}  // namespace settle::flattening
