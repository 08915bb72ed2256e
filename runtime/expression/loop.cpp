#include "runtime/expression/loop.h"

#include <algorithm>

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
  for (const Expr inner : find_all(body, Op::loop)) {
    const std::vector<Expr> locals = parts_of(inner).locals;
    changing.insert(locals.begin(), locals.end());
  }
  const auto changes = [&](Expr node) { return changing.contains(node); };
  for (const Expr node : post_order(body, is_atom)) {
    if (std::ranges::any_of(node.arguments(), changes)) changing.insert(node);
  }
  std::vector<Expr> invariants = post_order(body, [&](Expr node) { return !changes(node); });
  std::erase_if(invariants, [&](Expr node) { return changes(node) || node.is_constant(); });
  return invariants;
}

}  // namespace settle
