#include "runtime/expression/chain_rule.h"

#include <algorithm>
#include <cmath>

#include "runtime/expression/derived.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/loop.h"

namespace settle {
namespace {

using SlopeOf = std::function<Expr(Expr)>;

/// Can a branch within a call or a loop make this slope zero? A slope that a loop carries may also begin as zero.
bool hides_a_zero(Expr slope, bool is_hidden = false, int depth = 0) {
  constexpr int deepest_search = 10;
  if (depth == deepest_search) return false;
  const auto part = [&](std::size_t k) { return hides_a_zero(slope[k], is_hidden, depth + 1); };
  switch (slope.op()) {
    case Op::constant: return is_hidden && slope.is(0);
    case Op::local: return Graph::current().kind_of_local(slope.index()) == LocalKind::slope;
    case Op::negate:
    case Op::divide: return part(0);
    case Op::multiply: return part(0) || part(1);
    case Op::add:
    case Op::subtract: return part(0) && part(1);
    case Op::select: return part(1) || part(2);
    case Op::loop_result: {
      if (slope[0].op() == Op::foreign) return false;
      const auto k = static_cast<std::size_t>(slope[1].value());
      const Expr source = slope[0].op() == Op::call ? definition_of(slope[0]).results[k] : parts_of(slope[0]).next[k];
      return hides_a_zero(source, true, depth + 1);
    }
    default: return false;
  }
}

/// `scaled(inner)` for a factor that may be infinite. Where a branch makes `inner` zero, the result is zero and not
/// NaN, as for sqrt(max(x, 0)) below 0.
Expr through(Expr inner, const std::function<Expr(Expr)>& scaled) {
  if (inner.is(0)) return inner;
  if (inner.op() == Op::negate) return -through(inner[0], scaled);
  if (inner.op() == Op::select && (inner[1].is(0) || inner[2].is(0))) {
    return select(inner[0], through(inner[1], scaled), through(inner[2], scaled));
  }
  if (inner.op() == Op::multiply) {
    for (const int k : {0, 1}) {
      const Expr branch = inner[k];
      if (branch.op() != Op::select || (!branch[1].is(0) && !branch[2].is(0))) continue;
      return through(select(branch[0], branch[1] * inner[1 - k], branch[2] * inner[1 - k]), scaled);
    }
  }
  const Expr product = scaled(inner);
  if (!hides_a_zero(inner)) return product;
  // Only a NaN is replaced: where `inner` just passes through zero, the product still has a slope of its own.
  return select(equal(inner, 0.0) && !equal(product, 0.0), 0.0, product);
}

void collect_factors(Expr node, int depth, std::vector<Expr>& factors) {
  if (node.op() != Op::multiply || depth == 0) {
    factors.push_back(node);
    return;
  }
  collect_factors(node[0], depth - 1, factors);
  collect_factors(node[1], depth - 1, factors);
}

/// The slope of a product with the factors x and abs(x)^p, the usual law of friction. Taken factor by factor it would
/// be NaN at 0. No expression if `node` is no such product.
Expr slope_of_signed_power(Expr node, const SlopeOf& slope_of) {
  constexpr int deepest_product = 3;
  std::vector<Expr> factors;
  collect_factors(node, deepest_product, factors);
  for (const Expr magnitude : factors) {
    const bool is_raised = magnitude.op() == Op::power || magnitude.op() == Op::sqrt;
    const Expr base = is_raised ? magnitude[0] : magnitude;
    if (base.op() != Op::abs || std::ranges::count(factors, base[0]) == 0) continue;
    const Expr exponent = magnitude.op() == Op::power ? magnitude[1] : Expr(is_raised ? 0.5 : 1.0);
    if (!slope_of(exponent).is(0)) continue;

    std::vector<Expr> others = factors;
    others.erase(std::ranges::find(others, magnitude));
    others.erase(std::ranges::find(others, base[0]));
    Expr rest = 1.0;
    Expr rest_slope = 0.0;
    for (const Expr factor : others) {
      rest_slope = rest_slope * factor + rest * slope_of(factor);
      rest = rest * factor;
    }
    return rest_slope * (base[0] * magnitude) + rest * (exponent + 1.0) * magnitude * slope_of(base[0]);
  }
  return {};
}

/// base^(exponent - 1), to be multiplied by the exponent.
Expr lower_power_of(Expr node, SlopeForm form) {
  const Expr base = node[0];
  const Expr exponent = node[1];
  const bool is_whole = exponent.is_constant() && exponent.value() == std::floor(exponent.value());
  if (form == SlopeForm::cheap && !is_whole) return select(equal(base, 0.0), equal(exponent, 1.0), node / base);
  if (exponent.is_constant() || find_all({&exponent, 1}, Op::local).empty()) return pow(base, exponent - 1.0);
  // A polynomial that is written as a loop has the term x^0, whose slope at 0 would be 0 times infinity.
  return pow(base, select(equal(exponent, 0.0) && equal(base, 0.0), 0.0, exponent - 1.0));
}

Expr slope_of_power(Expr node, const SlopeOf& slope_of, SlopeForm form) {
  const Expr base = node[0];
  const Expr exponent = node[1];
  const Expr lower_power = lower_power_of(node, form);
  const Expr by_base = through(slope_of(base), [&](Expr inner) { return exponent * lower_power * inner; });
  if (slope_of(exponent).is(0)) return by_base;
  return by_base + select(equal(base, 0.0), 0.0, node * log(base)) * slope_of(exponent);
}

/// Of a result of `Op::call` or `Op::foreign`. An argument that does not vary has no term, so its NaN spoils nothing.
Expr slope_of_call_result(Expr node, const SlopeOf& slope_of) {
  const auto by_argument = node[0].op() == Op::call ? slope_by_argument : difference_quotient;
  std::vector<Expr> terms;
  for (std::size_t k = 0; k + 1 < node[0].arguments().size(); ++k) {
    terms.push_back(through(slope_of(node[0][k + 1]), [&](Expr inner) { return by_argument(node, k) * inner; }));
  }
  return sum(terms);
}

Expr slope_of_function(Expr node, Expr inner) {
  const Expr x = node[0];
  switch (node.op()) {
    case Op::negate: return -inner;
    case Op::square: return 2.0 * x * inner;
    case Op::sqrt: return through(inner, [&](Expr d) { return d / (2.0 * node); });
    case Op::exp: return node * inner;
    case Op::log: return inner / x;
    case Op::log10: return inner / (x * log(Expr(10.0)));
    case Op::sin: return cos(x) * inner;
    case Op::cos: return -(sin(x) * inner);
    case Op::tan: return (1.0 + square(node)) * inner;
    case Op::asin: return through(inner, [&](Expr d) { return d / sqrt(1.0 - square(x)); });
    case Op::acos: return through(inner, [&](Expr d) { return -d / sqrt(1.0 - square(x)); });
    case Op::atan: return inner / (1.0 + square(x));
    case Op::sinh: return cosh(x) * inner;
    case Op::cosh: return sinh(x) * inner;
    case Op::tanh: return (1.0 - square(node)) * inner;
    case Op::abs: return sign(x) * inner;
    default: return 0.0;
  }
}

}  // namespace

Expr chain_rule(Expr node, const SlopeOf& slope_of, SlopeForm form) {
  if (node.arguments().empty() || node.is_constant() || is_atom(node)) return 0.0;
  if (is_mark(node.op())) return slope_of(node[0]);
  const auto slope = [&](std::size_t k) { return slope_of(node[k]); };
  switch (node.op()) {
    case Op::add: return slope(0) + slope(1);
    case Op::subtract: return slope(0) - slope(1);
    case Op::multiply: {
      const Expr special = slope_of_signed_power(node, slope_of);
      return special.exists() ? special : slope(0) * node[1] + node[0] * slope(1);
    }
    case Op::divide: return (slope(0) - node * slope(1)) / node[1];
    case Op::power: return slope_of_power(node, slope_of, form);
    case Op::atan2: return (node[1] * slope(0) - node[0] * slope(1)) / (square(node[0]) + square(node[1]));
    case Op::min: return select(node[0] < node[1], slope(0), slope(1));
    case Op::max: return select(node[1] < node[0], slope(0), slope(1));
    case Op::select: return select(node[0], slope(1), slope(2));
    case Op::loop_result:
      return (node[0].op() == Op::loop ? slope_of_loop_result : slope_of_call_result)(node, slope_of);
    // A placeholder that says "it depends": only its results have slopes.
    case Op::loop:
    case Op::foreign:
    case Op::call: return 1.0;
    case Op::sum: {
      std::vector<Expr> slopes;
      for (const Expr term : node.arguments()) slopes.push_back(slope_of(term));
      return sum(slopes);
    }
    default: return slope_of_function(node, slope(0));
  }
}

}  // namespace settle
