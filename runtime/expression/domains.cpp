#include "runtime/expression/domains.h"

#include <cmath>

#include "runtime/expression/walk.h"

namespace settle {
namespace {

Expr own_domain_of(Expr node) {
  switch (node.op()) {
    case Op::sqrt:
    case Op::log:
    case Op::log10: return node[0] >= 0;
    case Op::power:
      return node[1].is_constant() && node[1].value() == std::floor(node[1].value())
                 ? 1
                 : node[0] >= 0 || equal(node[1], floor(node[1]));
    case Op::asin:
    case Op::acos: return abs(node[0]) <= 1;
    default: return 1;
  }
}

}  // namespace

Expr domain_of(std::span<const Expr> formulas) {
  ExprMap<Expr> domains;
  const auto is_leaf = [](Expr node) { return is_atom(node) || is_comparison(node.op()) || node.op() == Op::loop; };
  for (const Expr node : post_order(formulas, is_leaf)) {
    Expr& domain = domains[node] = own_domain_of(node);
    if (is_leaf(node)) continue;
    if (node.op() == Op::select) {
      domain = select(node[0], domains.at(node[1]), domains.at(node[2]));
      continue;
    }
    for (const Expr argument : node.arguments()) domain = domains.at(argument) && domain;
  }
  Expr all = 1;
  for (const Expr formula : formulas) all = all && domains.at(formula);
  return all;
}

Expr false_where_undefined(Expr condition) {
  return Rewriter(
      [](Expr node) { return is_atom(node) ? node : Expr(); },
      [](Expr node) { return is_comparison(node.op()) ? domain_of(node.arguments()) && node : node; })(condition);
}

}  // namespace settle
