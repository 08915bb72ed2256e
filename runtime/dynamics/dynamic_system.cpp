#include "runtime/dynamics/dynamic_system.h"

#include <algorithm>

#include "runtime/expression/differentiate.h"

namespace settle {
namespace {

class EventRewriter {
 public:
  EventRewriter(const FlatModel& model, DynamicSystem& dynamic)
      : model_(model), dynamic_(dynamic), hold_([this](Expr node) { return replace(node); }) {}

  Expr hold(Expr formula, int origin) {
    origin_ = origin;
    return hold_(formula);
  }

  Equation hold(const Equation& equation) {
    return {hold(equation.left, equation.origin), hold(equation.right, equation.origin), equation.origin};
  }

  /// `sign` is 1 where it helps the assertion if `condition` holds, and -1 where it harms it.
  Expr judge(Expr condition, double sign, int origin) {
    if (condition.op() == Op::event) condition = condition[0];
    const auto part = [&](int k, double part_sign) { return judge(condition[k], part_sign, origin); };
    if (++judged_ > most_judged) return hold(condition, origin);
    switch (condition.op()) {
      case Op::logical_not: return !part(0, -sign);
      case Op::logical_and:
      case Op::logical_or: return apply(condition.op(), {part(0, sign), part(1, sign)});
      case Op::select: return select(hold(condition[0], origin), part(1, sign), part(2, sign));
      case Op::less:
      case Op::less_equal: {
        const Expr left = hold(condition[0], origin);
        const Expr right = hold(condition[1], origin);
        const Expr margin = dynamic_.leniency * size_of_relation(model_, left, right);
        return apply(condition.op(), {left, right + sign * margin});
      }
      default: return hold(condition, origin);
    }
  }

  void begin_assertion() { judged_ = 0; }

 private:
  /// A condition is walked as a tree, and a function's loop can make that very large.
  static constexpr int most_judged = 200;

  Expr add_switch(Expr written, Expr now) {
    const Expr held = pre(without_marks_(written));
    if (!held.is_constant() && seen_.insert(held).second) dynamic_.switches.push_back({held, now, origin_});
    return held;
  }

  Expr add_memory(Expr atom, Expr source) {
    if (!atom.is_constant() && seen_.insert(atom).second) dynamic_.memories.push_back({atom, source});
    return atom;
  }

  Expr replace(Expr node) {
    switch (node.op()) {
      case Op::event: {
        const Expr now = hold_(node[0]);
        return is_continuous(model_, now) ? add_switch(node[0], now) : now;
      }
      case Op::edge: {
        Expr condition = hold_(node[0]);
        if (is_continuous(model_, condition)) condition = add_switch(node[0], condition);
        return condition && !add_memory(pre(without_marks_(node)), condition);
      }
      case Op::pre: return add_memory(node, hold_(node[0]));
      case Op::sample:
        if (seen_.insert(without_marks_(node)).second) dynamic_.samples.push_back(without_marks_(node));
        return without_marks_(node);
      default: return {};
    }
  }

  const FlatModel& model_;
  DynamicSystem& dynamic_;
  Rewriter hold_;
  Rewriter without_marks_ = mark_remover();
  ExprSet seen_;
  int origin_ = 0;
  int judged_ = 0;
};

void differentiate(const FlatModel& model, DynamicSystem& dynamic) {
  const auto varies = [&](Expr symbol) { return model.role_of(symbol) == Role::continuous; };
  for (std::size_t k = 0; k < dynamic.written.equations.size(); ++k) {
    Equation equation = dynamic.written.equations[k];
    for (int order = 0; order < dynamic.orders.of_equation[k]; ++order) {
      equation.left = time_derivative(equation.left, varies);
      equation.right = time_derivative(equation.right, varies);
      dynamic.differentiated.push_back(equation);
    }
  }
}

}  // namespace

DynamicSystem in_time(const FlatModel& model) {
  DynamicSystem dynamic{.leniency = pre(terminal())};
  EventRewriter events(model, dynamic);
  EquationSystem& written = dynamic.written;
  for (const Expr unknown : symbols_where(model, is_unknown)) written.unknowns.push_back(unknown_for(model, unknown));
  for (const Equation& equation : model.equations) written.equations.push_back(events.hold(equation));
  for (const Equation& equation : model.initial_equations) dynamic.initial_equations.push_back(events.hold(equation));
  for (const auto& [condition, state, value, origin] : model.reinits) {
    dynamic.reinits.push_back({events.hold(condition, origin), state, events.hold(value, origin), origin});
  }
  for (const auto& [condition, message, origin] : model.terminations) {
    dynamic.terminations.push_back({events.hold(condition, origin), message, origin});
  }
  for (Assertion assertion : model.assertions) {
    events.begin_assertion();
    assertion.condition = events.judge(assertion.condition, 1, assertion.origin);
    dynamic.assertions.push_back(std::move(assertion));
  }
  dynamic.orders = find_derivative_orders(model, written);
  differentiate(model, dynamic);
  return dynamic;
}

bool is_continuous(const FlatModel& model, Expr formula) {
  return std::ranges::any_of(atoms_in(formula), [&](Expr atom) {
    return atom.op() == Op::time || atom.op() == Op::der ||
           (atom.op() == Op::symbol && model.role_of(atom) == Role::continuous);
  });
}

Expr size_of_relation(const FlatModel& model, Expr left, Expr right) {
  Expr scale = 0.0;
  for (const Expr atom : atoms_in(left - right)) {
    if (atom.op() != Op::symbol || model.role_of(atom) != Role::continuous) continue;
    const Expr nominal = model.variable_of(atom).nominal;
    scale = max(scale, nominal.exists() ? abs(nominal) : Expr(1.0));
  }
  return scale.is(0) ? scale : abs(left) + abs(right) + scale;
}

bool changes_in_time(const FlatModel& model) {
  const std::vector<Expr> sides = sides_of(model.equations);
  return std::ranges::any_of(atoms_in(sides), [](Expr atom) { return atom.op() != Op::symbol; });
}

std::vector<Expr> state_atoms(const DynamicSystem& dynamic, std::span<const int> counts) {
  std::vector<Expr> states;
  for (std::size_t k = 0; k < counts.size(); ++k) {
    for (int order = 0; order < counts[k]; ++order) {
      states.push_back(derivative_atom(dynamic.written.unknowns[k].atom, order));
    }
  }
  return states;
}

EquationSystem system_for_states(const DynamicSystem& dynamic, std::span<const int> counts) {
  EquationSystem system{.equations = dynamic.written.equations};
  system.equations.insert(system.equations.end(), dynamic.differentiated.begin(), dynamic.differentiated.end());
  for (std::size_t k = 0; k < counts.size(); ++k) {
    const Unknown& unknown = dynamic.written.unknowns[k];
    for (int order = counts[k]; order <= dynamic.orders.of_unknown[k]; ++order) {
      system.unknowns.push_back(order == 0 ? unknown : Unknown{.atom = derivative_atom(unknown.atom, order)});
    }
  }
  return system;
}

}  // namespace settle
