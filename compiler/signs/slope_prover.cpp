#include "compiler/signs/slope_prover.h"

#include <algorithm>

#include "runtime/expression/arithmetic.h"
#include "runtime/expression/differentiate.h"
#include "runtime/expression/formulas.h"
#include "runtime/number/decimal.h"

namespace settle::signs {
namespace {

Interval decimals(double low, double high) {
  const auto [least, above_least] = enclose_decimal(low);
  const auto [below_most, most] = enclose_decimal(high);
  return Interval::enclosing(least, most);
}

bool is_opaque(Expr node) { return is_atom(node) || node.op() == Op::loop_result; }

}  // namespace

SlopeProver::SlopeProver(const FlatModel& model, const Settings& settings, ExprMap<Interval> known)
    : model_(model), known_(std::move(known)) {
  for (const Setting& setting : settings) set_[setting.symbol] = decimals(setting.low, setting.high);
}

Expr SlopeProver::value_of(Expr node) const {
  if (node.op() != Op::symbol || node.index() >= std::ssize(model_.variables) || set_.contains(node)) return {};
  if (model_.role_of(node) >= Role::input) return {};
  const Expr value = model_.variable_of(node).value;
  return value.exists() ? value : default_start(model_, node);
}

std::vector<Expr> SlopeProver::atoms_behind(Expr function) const {
  std::vector<Expr> atoms = atoms_in(function);
  ExprSet seen(atoms.begin(), atoms.end());
  for (std::size_t k = 0; k < atoms.size(); ++k) {
    const Expr value = value_of(atoms[k]);
    if (!value.exists()) continue;
    for (const Expr atom : atoms_in(value)) {
      if (seen.insert(atom).second) atoms.push_back(atom);
    }
  }
  return atoms;
}

bool SlopeProver::is_formula(Expr slope) const {
  return !has_node({&slope, 1},
                   [&](Expr node) { return node.op() == Op::symbol && node.index() >= std::ssize(model_.variables); });
}

bool SlopeProver::rests_on(Expr function, Expr atom) const {
  return std::ranges::count(atoms_behind(function), atom) > 0;
}

Expr SlopeProver::unknown_slope(Expr node, Expr cause, Signs signs) {
  const Expr fresh = symbol(static_cast<int>(model_.variables.size() + unknown_slopes_.size()));
  const auto [entry, is_new] = unknown_slopes_.try_emplace({node.id(), cause.id()}, fresh);
  if (is_new) facts_[fresh] = {Interval::whole(), signs};
  return entry->second;
}

Expr SlopeProver::band_slope(Expr band, Expr atom) {
  const Expr along = unknown_slope(band, band, band.op() == Op::increasing ? positive : negative);
  const Expr through_argument = along * slope(band[3], atom);
  // Whatever else moves the band's edges may move the function within them either way.
  const ExprMap<Expr> held{{band[3], along}};
  Rewriter hold = substitution(held);
  const bool moves_edges = rests_on(hold(band[1]), atom) || rests_on(hold(band[2]), atom);
  return moves_edges ? through_argument + unknown_slope(band, atom, either) : through_argument;
}

Expr SlopeProver::slope(Expr function, Expr atom) {
  return directional_derivative(function, [&](Expr node) -> Expr {
    if (node == atom) return 1.0;
    if (const Expr value = value_of(node); value.exists()) return slope(value, atom);
    switch (node.op()) {
      case Op::increasing:
      case Op::decreasing: return band_slope(node, atom);
      case Op::between:
      case Op::loop_result: return rests_on(node, atom) ? unknown_slope(node, atom, either) : Expr(0.0);
      default: return is_atom(node) ? Expr(0.0) : Expr();
    }
  });
}

SlopeProver::Fact SlopeProver::fact_of(Expr root) {
  if (const auto known = facts_.find(root); known != facts_.end()) return known->second;
  const auto is_leaf = [&](Expr node) { return is_opaque(node) || facts_.contains(node); };
  for (const Expr node : post_order({&root, 1}, is_leaf)) {
    if (!facts_.try_emplace(node).second) continue;  // limits may refer to each other in a circle
    Interval range = range_of(node);
    if (const auto known = known_.find(node); known != known_.end()) range = intersection(range, known->second);
    const Signs signs = signs_in(range) & signs_by_rule(node);
    if (!signs.is_empty()) facts_[node] = {range, signs};
  }
  return facts_.at(root);
}

Interval SlopeProver::symbol_range(Expr symbol) {
  if (const auto found = set_.find(symbol); found != set_.end()) return found->second;
  const auto range = [&](Expr source) { return source.exists() ? fact_of(source).range : Interval::whole(); };
  const Variable& variable = model_.variable_of(symbol);
  const Interval value = range(value_of(symbol));
  return intersection(value, Interval::enclosing(range(variable.min).low(), range(variable.max).high()));
}

Interval SlopeProver::range_of(Expr node) {
  if (node.op() == Op::symbol) return symbol_range(node);
  if (node.op() == Op::der) return 0;
  if (node.op() != Op::constant && (is_opaque(node) || node.arguments().empty())) return Interval::whole();
  // Signs are those of the actual equations.
  if (node.op() == Op::homotopy) return facts_.at(node[0]).range;
  return range_from_arguments(node, [&](Expr argument) { return facts_.at(argument).range; });
}

bool SlopeProver::surely_varies(Expr function) {
  return std::ranges::any_of(atoms_in(function), [&](Expr atom) {
    return atom.op() == Op::symbol && atom.index() < std::ssize(model_.variables) &&
           model_.role_of(atom) == Role::continuous && signs_of(slope(function, atom)).is_strict();
  });
}

Signs SlopeProver::signs_by_rule(Expr node) {
  const auto part = [&](int k) { return facts_.at(node[k]).signs; };
  switch (node.op()) {
    case Op::add: return part(0) + part(1);
    case Op::subtract: return part(0) + -part(1);
    case Op::negate: return -part(0);
    case Op::multiply: return part(0) * part(1);
    case Op::divide: return part(0) * part(1).without_zero();
    case Op::square:
    case Op::abs: return part(0) * part(0);
    case Op::exp: return positive;
    case Op::power: return part(0) == positive ? positive : either;
    // Where the root of something that varies is zero, its slope is infinite: that is no smooth steady state.
    case Op::sqrt: return !part(0).may_be_zero() || surely_varies(node[0]) ? positive : either;
    case Op::select: {
      const Interval condition = facts_.at(node[0]).range;
      return (may_hold(condition) ? part(1) : Signs()) | (may_fail(condition) ? part(2) : Signs());
    }
    case Op::sum: {
      Signs total = zero;
      for (const Expr term : node.arguments()) total = total + facts_.at(term).signs;
      return total;
    }
    default: return either;
  }
}

}  // namespace settle::signs
