#include "runtime/envelope/witness_margins.h"

#include <algorithm>

#include "runtime/expression/differentiate.h"
#include "runtime/expression/formulas.h"

namespace settle::witnessing {
namespace {

constexpr double no_margin = 1e300;

}  // namespace

Expr MarginMaker::operator()(Expr condition, double slack) {
  ExprMap<Margins> margins;
  for (const Expr node : post_order({&condition, 1}, is_atom)) {
    if (is_whole(node)) whole_.insert(node);
    margins.emplace(node, margins_of(node, margins, slack));
  }
  return margins.at(condition).holding;
}

bool MarginMaker::is_whole(Expr node) const {
  const auto all_whole = [&](std::span<const Expr> parts) {
    return std::ranges::all_of(parts, [&](Expr part) { return whole_.contains(part); });
  };
  switch (node.op()) {
    case Op::constant: return node.value() == floor(node.value());
    case Op::select: return all_whole(node.arguments().subspan(1));
    case Op::logical_and:
    case Op::logical_or:
    case Op::logical_not: return true;
    case Op::add:
    case Op::subtract:
    case Op::multiply:
    case Op::negate:
    case Op::sum:
    case Op::square:
    case Op::abs:
    case Op::min:
    case Op::max: return all_whole(node.arguments());
    case Op::sample:
    case Op::initial: return true;
    case Op::pre: return node[0].op() == Op::edge || (node[0].op() == Op::symbol && is_whole(node[0]));
    case Op::symbol: return model_.declaration_of(node).type != Type::real;
    default: return is_step(node.op());
  }
}

MarginMaker::Margins MarginMaker::margins_of(Expr node, const ExprMap<Margins>& known, double slack) const {
  const auto part = [&](std::size_t k) { return known.at(node[k]); };
  switch (node.op()) {
    case Op::less:
    case Op::less_equal:
    case Op::equal: return margins_of_relation(node, slack);
    case Op::logical_not: return {part(0).failing, part(0).holding};
    case Op::logical_and: return {min(part(0).holding, part(1).holding), max(part(0).failing, part(1).failing)};
    case Op::logical_or: return {max(part(0).holding, part(1).holding), min(part(0).failing, part(1).failing)};
    case Op::select:
      return {select(node[0], part(1).holding, part(2).holding), select(node[0], part(1).failing, part(2).failing)};
    default: return {select(node, no_margin, -no_margin), select(node, -no_margin, no_margin)};
  }
}

MarginMaker::Margins MarginMaker::margins_of_relation(Expr relation, double slack) const {
  const Expr gap = relation[1] - relation[0];
  if (whole_.contains(relation[0]) && whole_.contains(relation[1])) {
    const Expr margin = select(relation, 1.0, -1.0) * (abs(gap) + 1.0);
    return {margin, -margin};
  }
  Expr size = abs(relation[0]) + abs(relation[1]);
  for (const Partial& partial : jacobian({&gap, 1}, moving_)) size = size + abs(partial.slope) * peaks_[partial.column];
  const Expr lead = relation.op() == Op::equal ? -abs(gap) : gap;
  return {slack * size + lead, slack * size - lead};
}

}  // namespace settle::witnessing
