#include "runtime/expression/loop.h"

#include <algorithm>
#include <cmath>

#include "runtime/expression/walk.h"

namespace settle {

std::vector<Expr> results_of(const WhileLoop& loop) {
  std::vector<Expr> arguments{loop.condition};
  for (const auto* part : {&loop.locals, &loop.first, &loop.next}) {
    arguments.insert(arguments.end(), part->begin(), part->end());
  }
  const Expr node = apply(Op::loop, arguments);
  std::vector<Expr> results;
  results.reserve(loop.locals.size());
  for (std::size_t k = 0; k < loop.locals.size(); ++k) {
    results.push_back(apply(Op::loop_result, {node, static_cast<double>(k)}));
  }
  return results;
}

WhileLoop parts_of(Expr loop) {
  const std::size_t count = (loop.arguments().size() - 1) / 3;
  const auto part = [&](std::size_t k) {
    const std::span<const Expr> items = loop.arguments().subspan(1 + k * count, count);
    return std::vector<Expr>(items.begin(), items.end());
  };
  return {.locals = part(0), .first = part(1), .condition = loop[0], .next = part(2)};
}

std::vector<Expr> invariants_of(const WhileLoop& loop) {
  std::vector<Expr> body = loop.next;
  body.push_back(loop.condition);
  ExprSet changing(loop.locals.begin(), loop.locals.end());
  const auto changes = [&](Expr node) { return changing.contains(node); };
  const std::vector<Expr> nodes = post_order(body, is_atom);
  // An inner loop that changes runs in each pass, so its locals change too. Any other is an invariant as a whole.
  for (bool has_new_locals = true; has_new_locals;) {
    has_new_locals = false;
    for (const Expr node : nodes) {
      if (changes(node) || std::ranges::none_of(node.arguments(), changes)) continue;
      changing.insert(node);
      if (node.op() != Op::loop) continue;
      for (const Expr inner : parts_of(node).locals) has_new_locals |= changing.insert(inner).second;
    }
  }
  std::vector<Expr> invariants = post_order(body, [&](Expr node) { return !changes(node); });
  std::erase_if(invariants, [&](Expr node) { return changes(node) || node.is_constant(); });
  return invariants;
}

std::vector<Expr> operands_of_loop(const WhileLoop& loop) {
  std::vector<Expr> operands = invariants_of(loop);
  operands.insert(operands.begin(), loop.first.begin(), loop.first.end());
  return operands;
}

std::optional<Counter> counter_of(const WhileLoop& loop) {
  const Expr test = loop.condition;
  if (!is_order(test.op())) return std::nullopt;
  const bool rises = test[1].is_constant();
  const Expr counter = test[rises ? 0 : 1];
  const Expr limit = test[rises ? 1 : 0];
  const auto position = static_cast<std::size_t>(std::ranges::find(loop.locals, counter) - loop.locals.begin());
  if (position == loop.locals.size() || !limit.is_constant()) return std::nullopt;

  const auto is_integer = [](Expr x) { return x.is_constant() && x.value() == std::floor(x.value()); };
  const Expr next = loop.next[position];
  const bool is_stepped = (next.op() == Op::add || next.op() == Op::subtract) && next[0] == counter;
  if (!is_stepped || !is_integer(next[1]) || !is_integer(loop.first[position])) return std::nullopt;
  const double first = loop.first[position].value();
  const double step = next.op() == Op::add ? next[1].value() : -next[1].value();
  if (rises ? step <= 0 : step >= 0) return std::nullopt;
  const double steps = (limit.value() - first) / step;
  const double passes = test.op() == Op::less ? std::ceil(steps) : std::floor(steps) + 1;
  if (!(passes <= most_loop_passes)) return std::nullopt;
  return Counter{position, first, step, first + (std::max(passes, 0.0) - 1) * step};
}

}  // namespace settle
