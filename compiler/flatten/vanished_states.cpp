#include "compiler/flatten/vanished_states.h"

#include <algorithm>

namespace settle::flattening {

void fix_factors_of_vanished_states(World& world) {
  Symbols& symbols = world.symbols;
  const std::vector<Expr> sides = sides_of(world.model.equations);
  ExprSet states;
  ExprSet staying;
  for (const Expr side : sides) {
    if (side.op() != Op::der) continue;
    staying.insert(side);
    states.insert(side[0]);
  }
  // One that is zero as declared shapes the model even while it is set, or its simulator would be reused without that.
  Rewriter with_declared_zeros([&](Expr node) {
    const Expr value = node.op() == Op::symbol ? world.model.variable_of(node).value : Expr();
    return value.exists() && value.is(0) ? value : Expr();
  });
  ExprMap<bool> is_zero;
  const auto vanishes = [&](Expr factor) {
    const auto [entry, is_new] = is_zero.try_emplace(factor, false);
    if (is_new && symbols.can_fix(factor))
      entry->second = symbols.value_for_now(equal(factor, 0)) != 0 || with_declared_zeros(factor).is(0);
    return entry->second;
  };
  std::vector<std::pair<Expr, Expr>> products;
  for (const Expr node : post_order(sides, is_atom)) {
    for (std::size_t k = 0; k < node.arguments().size(); ++k) {
      const Expr rate = node[k];
      if (rate.op() != Op::der) continue;
      states.insert(rate[0]);
      if (staying.contains(rate)) continue;
      if (node.op() == Op::multiply && vanishes(node[1 - k])) {
        products.emplace_back(rate, node[1 - k]);
      } else {
        staying.insert(rate);
      }
    }
  }
  const auto fix = [&](Expr factor, Expr variable) {
    std::ignore = symbols.fix(factor, symbols[variable.index()].component->span(), "this factor");
  };
  for (const auto& [rate, factor] : products) {
    if (!staying.contains(rate)) fix(factor, symbol_under(rate));
  }
  for (std::size_t k = 0; k < sides.size(); ++k) {
    const Expr product = sides[k];
    const Expr difference = sides[k ^ 1U];
    if (product.op() != Op::multiply || difference.op() != Op::subtract) continue;
    const auto state = std::ranges::find_if(difference.arguments(), [&](Expr end) { return states.contains(end); });
    for (const Expr factor : product.arguments()) {
      if (state != difference.arguments().end() && vanishes(factor)) fix(factor, *state);
    }
  }
}

}  // namespace settle::flattening
