#include "runtime/lower/lower_events.h"

#include <algorithm>
#include <limits>

#include "runtime/dynamics/lost_conditions.h"
#include "runtime/expression/foreign.h"

namespace settle {
namespace {

Expr distance_of(const Switch& each) {
  if (is_order(each.now.op())) return each.now[0] - each.now[1];
  if (each.now.op() != Op::floor && each.now.op() != Op::ceil) return no_value();
  const Expr middle = each.held + (each.now.op() == Op::floor ? 0.5 : -0.5);
  return abs(each.now[0] - middle) - 0.5;
}

/// A comparison with NaN is false, which would be a change.
Expr value_of(const Switch& each) {
  if (!is_order(each.now.op())) return each.now;
  return select(abs(distance_of(each)) <= std::numeric_limits<double>::infinity(), each.now, no_value());
}

FormulaSet add_timers(ProgramBuilder& builder, std::span<const Switch> switches) {
  std::vector<Expr> times;
  std::vector<int> origins;
  for (const Switch& each : switches) {
    if (!is_order(each.now.op()) || std::ranges::count(each.now.arguments(), model_time()) != 1) continue;
    const bool is_time_first = each.now[0] == model_time();
    const Expr when = each.now[is_time_first ? 1 : 0];
    if (is_continuous(builder.model(), when)) continue;
    // time < t and t <= time change at t itself, and the other two just after it.
    times.insert(times.end(), {when, is_time_first == (each.now.op() == Op::less) ? 0.0 : 1.0});
    origins.insert(origins.end(), 2, each.origin);
  }
  return builder.add_formulas(times, origins);
}

/// A relation within a call cannot be followed. This stands in for it, and has a value where the arguments have.
Expr far_from_its_border(Expr call) {
  Expr size = 0.0;
  for (const Expr atom : atoms_in(call)) size = size + abs(atom);
  return select(size <= std::numeric_limits<double>::infinity(), 1.0, no_value()) < 0.0;
}

/// After those of the switches, the distances and sizes of the continuous relations in assertions.
void add_distances(ProgramBuilder& builder, const DynamicSystem& dynamic, SwitchSet& set) {
  std::vector<Switch> all = dynamic.events.switches;
  const ExprMap<Expr> no_leniency{{dynamic.leniency, 0.0}};
  Rewriter strict = substitution(no_leniency);
  for (int k = 0; k < std::ssize(dynamic.assertions); ++k) {
    const Expr condition = strict(dynamic.assertions[k].condition);
    const auto is_leaf = [](Expr node) { return is_atom(node) || is_order(node.op()) || node.op() == Op::loop_result; };
    for (const Expr node : post_order({&condition, 1}, is_leaf)) {
      const bool is_call = node.op() == Op::loop_result;
      if (!(is_call || is_order(node.op())) || !is_continuous(builder.model(), node)) continue;
      all.push_back({{}, is_call ? far_from_its_border(node[0]) : node, dynamic.assertions[k].origin});
      set.assertion_of_distance.push_back(k);
    }
  }
  std::vector<Expr> distances;
  std::vector<Expr> sizes;
  std::vector<int> origins;
  for (const Switch& each : all) {
    distances.push_back(distance_of(each));
    sizes.push_back(is_order(each.now.op()) ? size_of_relation(builder.model(), each.now[0], each.now[1]) : Expr(1.0));
    origins.push_back(each.origin);
  }
  set.distances = builder.add_formulas(distances, origins);
  set.sizes = builder.add_formulas(sizes, origins, Provider::interpreter);
}

SwitchSet lower_switches(ProgramBuilder& builder, const DynamicSystem& dynamic) {
  const std::span<const Switch> switches = dynamic.events.switches;
  SwitchSet set;
  std::vector<int> origins;
  for (const Switch& each : switches) {
    SwitchSlots& slots = set.each.emplace_back(SwitchSlots{builder.slots().own_slot(each.held),
                                                           is_order(each.now.op()),
                                                           {},
                                                           each.origin,
                                                           to_modelica(builder.model(), each.held[0])});
    for (const Expr atom : atoms_in(each.now)) slots.atoms.push_back(builder.slots().own_slot(atom));
    origins.push_back(each.origin);
  }
  const auto add = [&](const auto& formula_for, Provider provider) {
    std::vector<Expr> formulas(switches.size());
    std::ranges::transform(switches, formulas.begin(), formula_for);
    return builder.add_formulas(formulas, origins, provider);
  };
  set.values = add(value_of, Provider::generated);
  add_distances(builder, dynamic, set);
  set.now = add(&Switch::now, Provider::interpreter);
  set.timers = add_timers(builder, switches);
  return set;
}

EventSet lower_discrete_step(ProgramBuilder& builder, const DynamicSystem& dynamic) {
  SlotTable& slots = builder.slots();
  EventSet events;
  std::vector<Expr> formulas;
  for (const Expr sample : dynamic.events.samples) {
    events.samples.push_back({slots.own_slot(sample), to_modelica(builder.model(), sample)});
    formulas.insert(formulas.end(), {sample[0], sample[1]});
  }
  events.clocks = builder.add_formulas(std::exchange(formulas, {}), {}, Provider::interpreter);

  for (const Memory& memory : dynamic.events.memories) {
    if (!is_continuous(builder.model(), memory.source)) {
      events.discrete_memories.push_back(static_cast<int>(events.memories.size()));
    }
    events.memories.push_back(slots.own_slot(memory.atom));
    formulas.push_back(memory.source);
  }
  events.sources = builder.add_formulas(std::exchange(formulas, {}));

  std::vector<int> origins(dynamic.events.memories.size(), Statement::no_origin);
  for (const Memory& memory : dynamic.events.memories) formulas.push_back(memory.next);
  for (const Reinit& reinit : dynamic.events.reinits) {
    events.reinits.push_back({slots.own_slot(reinit.state), reinit.origin});
    formulas.insert(formulas.end(), {reinit.condition, reinit.value});
    origins.insert(origins.end(), 2, reinit.origin);
  }
  events.next = builder.add_formulas(formulas, origins);

  for (const auto& [written, results] : dynamic.events.calls) {
    formulas.assign(written.call.arguments().begin(), written.call.arguments().end());
    formulas.front() = written.condition;
    CallSlots& call = events.calls.emplace_back(CallSlots{builder.add_c_function(function_of(written.call)),
                                                          builder.add_formulas(formulas, {}, Provider::interpreter),
                                                          {}});
    for (const Expr result : results) call.results.push_back(slots.own_slot(result));
  }
  return events;
}

DelaySet lower_delays(ProgramBuilder& builder, std::span<const HeldDelay> delays, std::span<const Equation> equations) {
  const FlatModel& model = builder.model();
  const auto is_parameter = [&](Expr atom) {
    return atom.op() == Op::symbol && !is_unknown(model.role_of(atom)) && model.role_of(atom) != Role::input;
  };
  // A Real that only copies a discrete value needs no samples, and no short steps.
  ExprSet copies;
  for (const Equation& each : delays.empty() ? equations.first(0) : equations) {
    if (each.left.op() == Op::symbol && !is_continuous(model, each.right)) copies.insert(each.left);
  }
  DelaySet set;
  std::vector<Expr> formulas;
  for (const auto& [held, source, delay_time, longest, origin] : delays) {
    set.each.push_back({builder.slots().own_slot(held), is_continuous(model, source) && !copies.contains(source),
                        std::ranges::all_of(atoms_in(delay_time), is_parameter), origin});
    formulas.insert(formulas.end(), {source, delay_time, longest});
  }
  if (!delays.empty()) set.formulas = builder.add_formulas(formulas, {}, Provider::interpreter);
  return set;
}

}  // namespace

void lower_events(ProgramBuilder& builder, const DynamicSystem& dynamic, DynamicProgram& lowered) {
  lowered.switches = lower_switches(builder, dynamic);
  lowered.events = lower_discrete_step(builder, dynamic);
  lowered.delays = lower_delays(builder, dynamic.events.delays, dynamic.written.equations);
  lowered.conditions = add_conditions(builder, dynamic.assertions, lowered.assertions);
  lowered.termination_conditions = add_conditions(builder, dynamic.terminations, lowered.terminations);
  lowered.requirement_conditions = add_conditions(builder, conditions_have_values(dynamic), lowered.requirements);
}

}  // namespace settle
