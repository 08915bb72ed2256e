// Part of runtime/expression/function.h
// Inlining of calls and unrolling of their loops: `call_expander` and `expansion_of` in function.h.
#include <algorithm>
#include <memory>
#include <utility>

#include "runtime/expression/function.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/loop.h"

namespace settle {
namespace {

/// Of all loops in one call, so that nested ones cannot fill the memory. What is left over stays a loop.
constexpr int most_passes_in_a_call = 2 * most_loop_passes;

/// Expressions in some inputs, laid out to be rebuilt for many arguments. A loop is one step.
struct Pattern {
  struct Step {
    Expr node;
    std::vector<std::size_t> operands;
  };

  Pattern(std::span<const Expr> inputs, std::span<const Expr> roots) {
    ExprMap<std::size_t> slots;
    for (std::size_t k = 0; k < inputs.size(); ++k) slots.emplace(inputs[k], k);
    ExprMap<std::vector<Expr>> loop_operands;
    const auto operands_of = [&](Expr node) -> std::span<const Expr> {
      if (node.is_constant() || is_atom(node) || slots.contains(node)) return {};
      if (node.op() != Op::loop) return node.arguments();
      const auto [entry, is_new] = loop_operands.try_emplace(node);
      if (is_new) entry->second = operands_of_loop(parts_of(node));
      return entry->second;
    };
    for (const Expr node : post_order_by(roots, operands_of)) {
      if (slots.contains(node)) continue;
      Step step{node, {}};
      for (const Expr operand : operands_of(node)) step.operands.push_back(slots.at(operand));
      slots.emplace(node, inputs.size() + steps.size());
      steps.push_back(std::move(step));
    }
    for (const Expr root : roots) outputs.push_back(slots.at(root));
  }

  std::vector<Step> steps;  ///< their slots follow those of the inputs
  std::vector<std::size_t> outputs;
};

/// The part of a loop's condition that says whether a `for` has passes left. The rest says that it was not left early.
Expr range_test_of(const WhileLoop& loop) {
  const Expr condition = loop.condition;
  return condition.op() == Op::logical_and && condition[0].op() == Op::local ? condition[1] : condition;
}

std::optional<std::size_t> index_of_for(const WhileLoop& loop) {
  for (std::size_t k = 0; k < loop.locals.size(); ++k) {
    if (Graph::current().kind_of_local(loop.locals[k].index()) == LocalKind::index) return k;
  }
  return std::nullopt;
}

/// Both patterns take the locals, then the invariants.
struct LoopPattern {
  LoopPattern(const WhileLoop& loop, std::span<const Expr> inputs)
      : locals(loop.locals),
        index(index_of_for(loop)),
        tests(inputs, std::vector{loop.condition, range_test_of(loop)}),
        next(inputs, loop.next) {}

  std::vector<Expr> locals;
  std::optional<std::size_t> index;
  Pattern tests;
  Pattern next;
};

class CallExpander {
 public:
  /// Of a call, or of a loop that stands outside all calls.
  const std::vector<Expr>& results_of_outermost(Expr node) {
    const auto [entry, is_new] = outermost_.try_emplace(node);
    if (is_new) {
      passes_left_ = most_passes_in_a_call;
      entry->second = node.op() == Op::call ? expand_call(node) : expand_loop(node, operands_of_loop(parts_of(node)));
    }
    return entry->second;
  }

 private:
  std::vector<Expr> rebuild(const Pattern& pattern, std::span<const Expr> arguments) {
    std::vector<Expr> slots(arguments.begin(), arguments.end());
    slots.reserve(slots.size() + pattern.steps.size());
    ExprMap<std::vector<Expr>> results;
    std::vector<Expr> operands;
    for (const auto& [node, places] : pattern.steps) {
      operands.clear();
      for (const std::size_t place : places) operands.push_back(slots[place]);
      if (node.op() == Op::call || node.op() == Op::loop) {
        results[node] = node.op() == Op::call ? expand_call(apply(Op::call, operands)) : expand_loop(node, operands);
        slots.emplace_back();
      } else if (node.op() == Op::loop_result && node[0].op() != Op::foreign) {
        slots.push_back(results.at(node[0])[static_cast<std::size_t>(node[1].value())]);
      } else {
        slots.push_back(operands.empty() ? node : apply(node.op(), operands));
      }
    }
    std::vector<Expr> outputs;
    outputs.reserve(pattern.outputs.size());
    for (const std::size_t place : pattern.outputs) outputs.push_back(slots[place]);
    return outputs;
  }

  /// Memoized in the graph, so that the loops that stay get new locals only once.
  const std::vector<Expr>& expand_call(Expr call) {
    return Graph::current().memoized("expansion", {&call, 1}, [&] {
      const FunctionDefinition& definition = definition_of(call);
      const Pattern& body = bodies_.try_emplace(call[0], definition.inputs, definition.results).first->second;
      return rebuild(body, arguments_of_call(call));
    });
  }

  const LoopPattern& pattern_of(Expr node) {
    if (const auto known = loops_.find(node); known != loops_.end()) return known->second;
    const WhileLoop loop = parts_of(node);
    std::vector<Expr> inputs = operands_of_loop(loop);
    std::ranges::copy(loop.locals, inputs.begin());
    return loops_.try_emplace(node, loop, inputs).first->second;
  }

  /// `values` are the first values, then the invariants.
  std::vector<Expr> expand_loop(Expr node, std::vector<Expr> values) {
    const LoopPattern& loop = pattern_of(node);
    for (int pass = 0;; ++pass) {
      const std::vector<Expr> tests = rebuild(loop.tests, values);
      const Expr goes_on = tests[0];
      if (goes_on.is(0)) break;
      const bool is_sure = loop.index ? tests[1].is_constant() : goes_on.is_constant() && pass < most_unrolled_passes;
      if (!is_sure || passes_left_ == 0) return rest_of_loop(loop, std::move(values));
      --passes_left_;
      const std::vector<Expr> next = rebuild(loop.next, values);
      for (std::size_t k = 0; k < next.size(); ++k)
        values[k] = k == loop.index ? next[k] : select(goes_on, next[k], values[k]);
    }
    values.resize(loop.locals.size());
    return values;
  }

  /// With locals of its own, since two expansions of one loop may nest.
  std::vector<Expr> rest_of_loop(const LoopPattern& loop, std::vector<Expr> values) {
    Graph& graph = Graph::current();
    WhileLoop rest;
    for (std::size_t k = 0; k < loop.locals.size(); ++k) {
      const int old = loop.locals[k].index();
      rest.locals.push_back(graph.new_local(graph.name_of_local(old), graph.kind_of_local(old)));
      rest.first.push_back(std::exchange(values[k], rest.locals[k]));
    }
    rest.condition = rebuild(loop.tests, values)[0];
    rest.next = rebuild(loop.next, values);
    return results_of(rest);
  }

  ExprMap<Pattern> bodies_;  ///< by the number of the definition
  ExprMap<LoopPattern> loops_;
  ExprMap<std::vector<Expr>> outermost_;
  int passes_left_ = 0;
};

}  // namespace

Rewriter call_expander() {
  return Rewriter(nullptr, [expander = std::make_shared<CallExpander>()](Expr node) {
    if (node.op() != Op::loop_result) return node;
    const Expr source = node[0];
    if (source.op() == Op::foreign || (source.op() == Op::loop && !counter_of(parts_of(source)))) return node;
    return expander->results_of_outermost(source)[static_cast<std::size_t>(node[1].value())];
  });
}

std::vector<Expr> expansion_of(Expr call) { return CallExpander().results_of_outermost(call); }

}  // namespace settle
