// Part of runtime/expression/expr.h
// `apply`: the rules by which every expression is built.
#include <algorithm>
#include <cmath>
#include <vector>

#include "runtime/expression/decisions.h"
#include "runtime/expression/formulas.h"
#include "runtime/expression/graph.h"
#include "runtime/number/decimal.h"
#include "runtime/number/interval.h"

namespace settle {
namespace {

constexpr std::size_t most_terms_as_additions = 24;
constexpr int largest_unfolded_constant = 32;

bool is_negated(Expr x) { return x.op() == Op::negate || (x.op() == Op::constant && x.value() < 0); }
bool is_exact(Expr x) { return x.op() == Op::constant && is_exact_decimal(x.value()); }
bool is_whole(double x) { return x == std::floor(x) && std::abs(x) < 0x1p53; }

bool can_jump(Op op) { return op == Op::less || op == Op::less_equal || op == Op::floor || op == Op::ceil; }

bool is_half(Expr x) { return x.is(0.5) || (x.op() == Op::divide && x[0].is(1) && x[1].is(2)); }

// Each rule returns no expression if it has nothing simpler.

Expr simpler_add(Expr a, Expr b) {
  if (a.is(0)) return b;
  if (b.is(0)) return a;
  if (b.op() == Op::negate) return a - b[0];
  if (a.op() == Op::negate) return b - a[0];
  return {};
}

Expr simpler_subtract(Expr a, Expr b) {
  if (b.is(0)) return a;
  if (a.is(0)) return -b;
  if (a == b) return 0.0;
  if (b.op() == Op::negate) return a + b[0];
  return {};
}

Expr simpler_multiply(Expr a, Expr b) {
  if (a.is(0) || b.is(1)) return a;
  if (b.is(0) || a.is(1)) return b;
  if (a.op() == Op::negate || a.is(-1)) return -(-a * b);
  if (b.op() == Op::negate || b.is(-1)) return -(a * -b);
  if (a == b) return square(a);
  return {};
}

Expr simpler_divide(Expr a, Expr b) {
  if (b.is(1) || (a.is(0) && !b.is(0))) return a;
  if (a.op() == Op::negate || a.is(-1)) return -(-a / b);
  if (b.op() == Op::negate || b.is(-1)) return -(a / -b);
  return {};
}

Expr simpler_negate(Expr a) {
  if (a.op() == Op::constant) return -a.value();
  return a.op() == Op::negate ? a[0] : Expr();
}

Expr simpler_power(Expr base, Expr exponent) {
  if (exponent.is(0)) return 1.0;
  if (exponent.is(1) || base.is(1)) return base;
  if (exponent.is(2)) return square(base);
  return is_half(exponent) ? sqrt(base) : Expr();
}

Expr simpler_sum(std::span<const Expr> terms) {
  if (terms.size() <= most_terms_as_additions) {
    Expr total = 0.0;
    for (const Expr term : terms) total = total + term;
    return total;
  }
  const auto is_zero = [](Expr term) { return term.is(0); };
  if (std::ranges::any_of(terms, is_zero)) {
    std::vector<Expr> others(terms.begin(), terms.end());
    std::erase_if(others, is_zero);
    return sum(others);
  }
  if (!std::ranges::all_of(terms, &Expr::is_constant)) return {};
  return sum(terms.first(terms.size() / 2)) + sum(terms.subspan(terms.size() / 2));
}

/// `absorbing` decides the outcome alone: 0 for `and`, 1 for `or`.
Expr simpler_junction(Expr a, Expr b, double absorbing) {
  if (a.op() == Op::constant) return a.value() == absorbing ? a : b;
  if (b.op() == Op::constant) return b.value() == absorbing ? b : a;
  if (a == b) return a;
  const bool opposite = (a.op() == Op::logical_not && a[0] == b) || (b.op() == Op::logical_not && b[0] == a);
  return opposite ? Expr(absorbing) : Expr();
}

Expr simpler_select(Expr condition, Expr then, Expr otherwise) {
  if (condition.op() == Op::constant) return condition.value() != 0 ? then : otherwise;
  if (then == otherwise) return then;
  if (condition.op() == Op::logical_not) return select(condition[0], otherwise, then);
  if (then.op() == Op::select && then[0] == condition) return select(condition, then[1], otherwise);
  if (otherwise.op() == Op::select && otherwise[0] == condition) return select(condition, then, otherwise[2]);
  return {};
}

/// Of a call on constants.
Expr simpler_result(Expr source, Expr position) {
  if (source.op() != Op::call || !std::ranges::all_of(source.arguments(), &Expr::is_constant)) return {};
  const Expr result = expansion_of(source)[static_cast<std::size_t>(position.value())];
  if (result.is_constant() || !has_node({&result, 1}, [](Expr node) { return node.op() == Op::loop; })) return result;
  // A loop that was too long to unroll is run, and nothing is known of its rounding errors.
  return enclosed(evaluate(result, Point()), -Interval::infinity, Interval::infinity);
}

Expr simpler(Op op, std::span<const Expr> x) {
  switch (op) {
    case Op::add: return simpler_add(x[0], x[1]);
    case Op::subtract: return simpler_subtract(x[0], x[1]);
    case Op::multiply: return simpler_multiply(x[0], x[1]);
    case Op::divide: return simpler_divide(x[0], x[1]);
    case Op::negate: return simpler_negate(x[0]);
    case Op::power: return simpler_power(x[0], x[1]);
    case Op::sum: return simpler_sum(x);
    case Op::square: return x[0].op() == Op::negate || x[0].op() == Op::abs ? square(x[0][0]) : Expr();
    case Op::abs: return is_negated(x[0]) ? abs(-x[0]) : x[0].op() == Op::abs ? x[0] : Expr();
    case Op::min:
    case Op::max: return x[0] == x[1] ? x[0] : Expr();
    case Op::less: return x[0] == x[1] ? Expr(0.0) : Expr();
    case Op::less_equal:
    case Op::equal: return x[0] == x[1] ? Expr(1.0) : Expr();
    case Op::logical_and: return simpler_junction(x[0], x[1], 0);
    case Op::logical_or: return simpler_junction(x[0], x[1], 1);
    case Op::logical_not: return x[0].op() == Op::logical_not ? x[0][0] : Expr();
    case Op::select: return simpler_select(x[0], x[1], x[2]);
    case Op::loop_result: return simpler_result(x[0], x[1]);
    case Op::event: return can_jump(x[0].op()) ? Expr() : x[0];
    case Op::homotopy: return x[0] == x[1] ? x[0] : Expr();
    case Op::der:
    case Op::edge: return x[0].is_constant() ? Expr(0.0) : Expr();
    case Op::delay:
    case Op::pre: return x[0].is_constant() ? x[0] : Expr();
    default: return {};
  }
}

/// Did `op` on exact literals give the whole number `result` without rounding?
bool is_exact_whole_result(Op op, double a, double b, double result) {
  if (!is_whole(result)) return false;
  switch (op) {
    case Op::add:
    case Op::subtract: return (is_whole(a) && is_whole(b)) || std::abs(result) < 0x1p40;
    case Op::multiply: return std::fma(a, b, -result) == 0;
    case Op::square: return std::fma(a, a, -result) == 0;
    case Op::divide: return std::fma(result, b, -a) == 0;
    case Op::sqrt: return std::fma(result, result, -a) == 0;
    case Op::power: return is_whole(a) && is_whole(b) && b >= 0;
    case Op::log:
    case Op::log10:
    case Op::acos: return a == 1;
    default: return a == 0 && op != Op::atan2;
  }
}

/// Keeps a long calculation, such as a function's loop on literals, from reaching the generated code.
Expr folded(Expr constant) {
  const Interval range = enclose(constant);
  if (!std::isfinite(constant.value())) return constant.value();
  return enclosed(constant.value(), range.low(), range.high());
}

Expr apply_to_constants(Op op, std::span<const Expr> x) {
  const double a = x.front().value();
  const double b = x.back().value();
  const double result = calculate(op, a, b, b);
  if (op == Op::abs && is_exact_decision(Op::sign, x, sign(a))) return a < 0 ? -x[0] : x[0];
  if ((op == Op::min || op == Op::max) && is_exact_decision(Op::less, x, a < b)) return result == a ? x[0] : x[1];
  if (op == Op::sign || op == Op::floor || op == Op::ceil || op >= Op::less) {
    // What doubles may decide wrongly stays a formula, so that a proof follows both outcomes.
    return op != Op::select && is_exact_decision(op, x, result) ? result : Graph::current().intern(op, x, 0, 0);
  }
  if (std::ranges::all_of(x, is_exact) && is_exact_whole_result(op, a, b, result)) return result;
  int size = 1;
  for (const Expr argument : x) size += argument.constant_size();
  const Expr constant = Graph::current().intern(op, x, result, size);
  return size > largest_unfolded_constant ? folded(constant) : constant;
}

}  // namespace

Expr Apply::operator()(Op op, std::span<const Expr> arguments) const {
  if (const Expr result = simpler(op, arguments); result.exists()) return result;
  if (op == Op::enclosed) {
    // A rewriter that replaces a literal may have put a variable in.
    if (!std::ranges::all_of(arguments, &Expr::is_constant)) return arguments[0];
    return Graph::current().intern(op, arguments, arguments[0].value(), 1);
  }
  if (op >= Op::add && std::ranges::all_of(arguments, &Expr::is_constant)) return apply_to_constants(op, arguments);
  return Graph::current().intern(op, arguments, 0, 0);
}

}  // namespace settle
