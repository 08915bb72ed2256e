#include "runtime/verify/claims.h"

#include <algorithm>

#include "runtime/expression/walk.h"

namespace settle::verifying {
namespace {

/// Adds the comparisons that hold if `condition` has this truth.
void add_facts(Expr condition, bool is_true, std::vector<Expr>& facts) {
  if (condition.op() == Op::logical_not) return add_facts(condition[0], !is_true, facts);
  if (condition.op() == (is_true ? Op::logical_and : Op::logical_or)) {
    for (const Expr part : condition.arguments()) add_facts(part, is_true, facts);
  }
  if (!is_order(condition.op())) return;
  const Expr lesser = condition[is_true ? 0 : 1];
  const Expr greater = condition[is_true ? 1 : 0];
  facts.push_back(lesser <= greater);
  if (is_true == (condition.op() == Op::less)) facts.push_back(lesser < greater);
}

Expr by_branches(Expr relation, const std::vector<Expr>& facts, int depth) {
  if (!is_order(relation.op())) return relation;
  if (std::ranges::count(facts, relation) > 0) return 1.0;
  const std::size_t side = relation[0].op() == Op::select ? 0 : 1;
  const Expr choice = relation[side];
  if (choice.op() != Op::select || depth == 0) return relation;
  const auto in_branch = [&](bool is_taken) {
    std::vector<Expr> known = facts;
    add_facts(choice[0], is_taken, known);
    const Expr value = choice[is_taken ? 1 : 2];
    return by_branches(apply(relation.op(), {side == 0 ? value : relation[0], side == 0 ? relation[1] : value}), known,
                       depth - 1);
  };
  const Expr then = in_branch(true);
  const Expr otherwise = in_branch(false);
  return then.is(1) && otherwise.is(1) ? then : relation || select(choice[0], then, otherwise);
}

/// `within` is one limit, or two joined by `and`.
Expr up_to_rounding(Expr within) {
  if (within.op() == Op::logical_and) return up_to_rounding(within[0]) && up_to_rounding(within[1]);
  if (within.op() != Op::less_equal) return within;
  const Expr limit = within[0].is_constant() ? within[0] : within[1];
  return limit.is_constant() ? within || within[0] <= within[1] + 1e-9 * abs(limit) + 1e-12 : within;
}

}  // namespace

UncertainModel with_provable_claims(UncertainModel model) {
  constexpr int deepest = 6;
  Rewriter sharpen([](Expr node) {
    return is_atom(node) ? node : is_order(node.op()) ? by_branches(node, {}, deepest) : Expr();
  });
  for (std::size_t k = 0; k < model.claims.size(); ++k) {
    for (Expr* condition : {&model.claims[k].condition, &model.event_conditions[k]}) {
      *condition = sharpen(model.claims[k].assertion < 0 ? up_to_rounding(*condition) : *condition);
    }
  }
  return model;
}

UncertainModel split_at(UncertainModel model, std::span<const Expr> conditions) {
  constexpr int first_spare_symbol = 1 << 27;
  model.carried.reserve(model.carried.size() + conditions.size());
  for (const Expr condition : conditions) {
    model.carried.push_back({symbol(first_spare_symbol + static_cast<int>(model.carried.size())), 0.0, condition});
  }
  return model;
}

}  // namespace settle::verifying
