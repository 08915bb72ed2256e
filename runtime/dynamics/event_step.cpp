#include "runtime/dynamics/event_step.h"

#include <algorithm>

#include "runtime/expression/foreign.h"

namespace settle {

EventRewriter::EventRewriter(const FlatModel& model, EventStep& step)
    : model_(model),
      step_(step),
      hold_([this](Expr node) { return replace(node); }),
      // The marks of what is uncertain stay: two numbers with one nominal value make two switches.
      as_name_(nullptr,
               [](Expr node) { return node.op() == Op::event || node.op() == Op::homotopy ? node[0] : node; }) {
  for (const ImpureCall& each : model.impure_calls) impure_.insert(each.call);
}

Expr EventRewriter::hold(Expr formula, int origin) {
  origin_ = origin;
  return hold_(formula);
}

Equation EventRewriter::hold(const Equation& equation) {
  return {hold(equation.left, equation.origin), hold(equation.right, equation.origin), equation.origin};
}

Expr EventRewriter::add_switch(Expr written, Expr now) {
  const Expr held = pre(as_name_(written));
  if (!held.is_constant() && seen_.insert(held).second) step_.switches.push_back({held, now, origin_});
  return held;
}

Expr EventRewriter::add_memory(Expr atom, Expr source) {
  if (!atom.is_constant() && seen_.insert(atom).second) step_.memories.push_back({atom, source});
  return atom;
}

Expr EventRewriter::replace(Expr node) {
  switch (node.op()) {
    case Op::event: {
      const Expr now = hold_(node[0]);
      return is_continuous(model_, now) ? add_switch(node[0], now) : now;
    }
    case Op::edge: {
      Expr condition = hold_(node[0]);
      if (is_continuous(model_, condition)) condition = add_switch(node[0], condition);
      return condition && !add_memory(pre(as_name_(node)), condition);
    }
    case Op::pre: return add_memory(node, hold_(node[0]));
    case Op::sample:
      if (seen_.insert(as_name_(node)).second) step_.samples.push_back(as_name_(node));
      return as_name_(node);
    case Op::delay: {
      const HeldDelay each{pre(as_name_(node)), hold_(node[0]), hold_(node[1]), node[2], origin_};
      if (seen_.insert(each.held).second) step_.delays.push_back(each);
      return each.held;
    }
    case Op::loop_result: return impure_.contains(node[0]) ? pre(node) : Expr();
    default: return {};
  }
}

void EventRewriter::add_reinits() {
  ExprMap<std::size_t> number_of;
  for (const auto& [condition, state, value, origin] : model_.reinits) {
    const Reinit own{hold(condition, origin), state, hold(value, origin), origin};
    const auto [entry, is_new] = number_of.try_emplace(state, step_.reinits.size());
    if (is_new) {
      step_.reinits.push_back(own);
      continue;
    }
    Reinit& all = step_.reinits[entry->second];
    all = {all.condition || own.condition, state, select(own.condition, own.value, all.value), all.origin};
  }
  for (Memory& memory : step_.memories) {
    const auto found = number_of.find(memory.source);
    if (found == number_of.end()) continue;
    memory.next = select(step_.reinits[found->second].condition, step_.reinits[found->second].value, memory.source);
  }
}

void EventRewriter::add_calls(std::span<const Equation> equations) {
  if (impure_.empty()) return;
  ExprMap<HeldCall> held;
  ExprMap<Expr> source_of;
  std::vector<Expr> calls;
  for (const auto& [condition, call, origin] : model_.impure_calls) {
    HeldCall each{{hold(condition, origin), hold(call, origin), origin}, {}};
    for (int k = 0; k < function_of(call).result_count; ++k) {
      each.results.push_back(pre(result_of(call, k)));
      source_of.emplace(each.results.back(), each.written.call);
    }
    calls.push_back(each.written.call);
    held.emplace(calls.back(), std::move(each));
  }
  for (const Equation& equation : equations) {
    if (equation.left.op() == Op::symbol) source_of.emplace(equation.left, equation.right);
  }
  const auto parts_of = [&](Expr node) {
    const auto found = source_of.find(node);
    if (found != source_of.end()) return std::span<const Expr>(&found->second, 1);
    return is_atom(node) ? std::span<const Expr>() : node.arguments();
  };
  for (const Expr node : post_order_by(calls, parts_of)) {
    if (const auto found = held.find(node); found != held.end()) step_.calls.push_back(found->second);
  }
}

void EventRewriter::finish(std::span<const Equation> equations) {
  add_calls(equations);
  add_reinits();
}

bool is_continuous(const FlatModel& model, Expr formula) {
  return std::ranges::any_of(atoms_in(formula), [&](Expr atom) {
    return atom.op() == Op::time || atom.op() == Op::der || atom.op() == Op::delay || is_delayed(atom) ||
           (atom.op() == Op::symbol && model.role_of(atom) == Role::continuous);
  });
}

ExprMap<Expr> released_switches(const EventStep& step) {
  ExprMap<Expr> released;
  Rewriter release = substitution(released);
  for (const Switch& each : step.switches) released.emplace(each.held, release(each.now));
  return released;
}

}  // namespace settle
