#include "compiler/flatten/vanished_states.h"

#include <algorithm>

namespace settle::flattening {

void fix_factors_of_vanished_states(World& world) {
  Symbols& symbols = world.symbols;
  const std::vector<Expr> sides = sides_of(world.model.equations);
  ExprSet staying;
  for (const Expr side : sides) {
    if (side.op() == Op::der) staying.insert(side);
  }
  ExprMap<bool> is_zero;
  const auto vanishes = [&](Expr factor) {
    const auto [entry, is_new] = is_zero.try_emplace(factor, false);
    if (is_new) entry->second = symbols.can_fix(factor) && symbols.value_for_now(equal(factor, 0)) != 0;
    return entry->second;
  };
  std::vector<std::pair<Expr, Expr>> products;
  for (const Expr node : post_order(sides, is_atom)) {
    for (std::size_t k = 0; k < node.arguments().size(); ++k) {
      const Expr rate = node[k];
      if (rate.op() != Op::der || staying.contains(rate)) continue;
      if (node.op() == Op::multiply && vanishes(node[1 - k])) {
        products.emplace_back(rate, node[1 - k]);
      } else {
        staying.insert(rate);
      }
    }
  }
  for (const auto& [rate, factor] : products) {
    if (!staying.contains(rate))
      std::ignore = symbols.fix(factor, symbols[symbol_under(rate).index()].component->span(), "this factor");
  }
}

}  // namespace settle::flattening
