#include "compiler/lowering/lower_events.h"

#include <algorithm>
#include <limits>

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

SwitchSet lower_switches(ProgramBuilder& builder, std::span<const Switch> switches) {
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
  const auto size_of = [&](const Switch& each) {
    return is_order(each.now.op()) ? size_of_relation(builder.model(), each.now[0], each.now[1]) : Expr(1.0);
  };
  set.values = add(value_of, Provider::generated);
  set.distances = add(distance_of, Provider::generated);
  set.now = add(&Switch::now, Provider::interpreter);
  set.sizes = add(size_of, Provider::interpreter);
  set.timers = add_timers(builder, switches);
  return set;
}

EventSet lower_discrete_step(ProgramBuilder& builder, const DynamicSystem& dynamic) {
  SlotTable& slots = builder.slots();
  EventSet events;
  std::vector<Expr> formulas;
  for (const Expr sample : dynamic.samples) {
    events.samples.push_back({slots.own_slot(sample), to_modelica(builder.model(), sample)});
    formulas.insert(formulas.end(), {sample[0], sample[1]});
  }
  events.clocks = builder.add_formulas(std::exchange(formulas, {}), {}, Provider::interpreter);

  for (const Memory& memory : dynamic.memories) {
    if (!is_continuous(builder.model(), memory.source)) {
      events.discrete_memories.push_back(static_cast<int>(events.memories.size()));
    }
    events.memories.push_back(slots.own_slot(memory.atom));
    formulas.push_back(memory.source);
  }
  events.sources = builder.add_formulas(std::exchange(formulas, {}));

  std::vector<int> origins;
  for (const Reinit& reinit : dynamic.reinits) {
    events.reinits.push_back({slots.own_slot(reinit.state), reinit.origin});
    formulas.insert(formulas.end(), {reinit.condition, reinit.value});
    origins.insert(origins.end(), 2, reinit.origin);
  }
  events.reinit_values = builder.add_formulas(formulas, origins);
  return events;
}

}  // namespace

void lower_events(ProgramBuilder& builder, const DynamicSystem& dynamic, DynamicProgram& lowered) {
  lowered.switches = lower_switches(builder, dynamic.switches);
  lowered.events = lower_discrete_step(builder, dynamic);
  lowered.conditions = add_conditions(builder, dynamic.assertions, lowered.assertions);
  lowered.termination_conditions = add_conditions(builder, dynamic.terminations, lowered.terminations);
}

}  // namespace settle
