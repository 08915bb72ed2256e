#include "runtime/expression/decisions.h"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <optional>

#include "runtime/expression/formulas.h"
#include "runtime/expression/walk.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// In lowest terms, with a positive denominator.
struct SmallFraction {
  std::int64_t top = 0;
  std::int64_t bottom = 1;
};

/// Nothing where a number is irrational, or outgrows 64 bits.
using ExactNumber = std::optional<SmallFraction>;

ExactNumber lowest_terms(std::int64_t top, std::int64_t bottom) {
  if (bottom == 0 || top == INT64_MIN || bottom == INT64_MIN) return std::nullopt;
  const std::int64_t common = std::gcd(top, bottom) * (bottom < 0 ? -1 : 1);
  return SmallFraction{top / common, bottom / common};
}

ExactNumber exact_product(ExactNumber a, ExactNumber b) {
  SmallFraction result;
  if (!a || !b || __builtin_mul_overflow(a->top, b->top, &result.top) ||
      __builtin_mul_overflow(a->bottom, b->bottom, &result.bottom)) {
    return std::nullopt;
  }
  return lowest_terms(result.top, result.bottom);
}

ExactNumber exact_sum(ExactNumber a, ExactNumber b) {
  if (!a || !b) return std::nullopt;
  const std::int64_t common = std::gcd(a->bottom, b->bottom);
  SmallFraction result;
  std::int64_t other = 0;
  if (__builtin_mul_overflow(a->top, b->bottom / common, &result.top) ||
      __builtin_mul_overflow(b->top, a->bottom / common, &other) ||
      __builtin_add_overflow(result.top, other, &result.top) ||
      __builtin_mul_overflow(a->bottom / common, b->bottom, &result.bottom)) {
    return std::nullopt;
  }
  return lowest_terms(result.top, result.bottom);
}

ExactNumber exact_negative(ExactNumber x) { return exact_product(x, SmallFraction{-1, 1}); }
ExactNumber exact_inverse(ExactNumber x) { return x ? lowest_terms(x->bottom, x->top) : std::nullopt; }

ExactNumber exact_power(ExactNumber base, ExactNumber exponent) {
  if (!exponent || exponent->bottom != 1 || std::abs(exponent->top) > 63) return std::nullopt;
  ExactNumber result = SmallFraction{1, 1};
  for (int k = 0; k < std::abs(exponent->top); ++k) result = exact_product(result, base);
  return exponent->top < 0 ? exact_inverse(result) : result;
}

ExactNumber exact_literal(double literal) {
  if (!std::isfinite(literal)) return std::nullopt;
  const Decimal decimal = decimal_in(shortest_digits(literal));
  if (decimal.digits.empty()) return SmallFraction();
  if (decimal.digits.size() > 18) return std::nullopt;
  return exact_product(SmallFraction{(literal < 0 ? -1 : 1) * std::stoll(decimal.digits), 1},
                       exact_power(SmallFraction{10, 1}, SmallFraction{decimal.exponent, 1}));
}

/// `value_of` gives the atoms, if there are any.
ExactNumber exact_value(Expr formula, const std::function<double(Expr)>& value_of = nullptr) {
  const auto part = [&](std::size_t k) { return exact_value(formula[k], value_of); };
  switch (formula.op()) {
    case Op::constant: return exact_literal(formula.value());
    case Op::add: return exact_sum(part(0), part(1));
    case Op::subtract: return exact_sum(part(0), exact_negative(part(1)));
    case Op::multiply: return exact_product(part(0), part(1));
    case Op::divide: return exact_product(part(0), exact_inverse(part(1)));
    case Op::negate: return exact_negative(part(0));
    case Op::square: return exact_product(part(0), part(0));
    case Op::power: return exact_power(part(0), part(1));
    default:
      return value_of && (is_atom(formula) || formula.op() == Op::local) ? exact_literal(value_of(formula))
                                                                         : std::nullopt;
  }
}

/// A constant is a small tree: see `largest_unfolded_constant`.
Interval range_of_constant(Expr constant) { return range_from_arguments(constant, range_of_constant); }

}  // namespace

bool is_exact_decision(Op op, std::span<const Expr> constants, double result) {
  // Rounding keeps the order of decimals, and no decimal is rounded across a whole number.
  if (std::ranges::all_of(constants, [](Expr each) { return each.op() == Op::constant; })) return true;
  const Interval last = range_of_constant(constants.back());
  const Interval range = calculate(op, range_of_constant(constants.front()), last, last);
  if (range.is(result) || range.is_empty()) return true;

  ExactNumber x = exact_value(constants.front());
  if (is_comparison(op)) x = exact_sum(x, exact_negative(exact_value(constants.back())));
  if (!x) return false;
  // A double on the same side of every whole number.
  const std::int64_t whole = x->top / x->bottom;
  const double like = static_cast<double>(whole) + sign(static_cast<double>(x->top % x->bottom)) / 2;
  return std::abs(like) < 0x1p51 && calculate(op, like, 0.0, 0.0) == result;
}

bool cross_together(const Crossing& a, const Crossing& b, const std::function<double(Expr atom)>& value_of) {
  const auto time_of = [&](const Crossing& crossing) {
    const auto at = [&](double time) {
      return exact_value(crossing.line, [&](Expr atom) { return atom.op() == Op::time ? time : value_of(atom); });
    };
    const ExactNumber offset = exact_negative(at(0));
    return exact_product(exact_sum(exact_literal(crossing.level), offset), exact_inverse(exact_sum(at(1), offset)));
  };
  const ExactNumber difference = exact_sum(time_of(a), exact_negative(time_of(b)));
  return difference && difference->top == 0;
}

bool has_doubtful_decision(std::span<const Expr> formulas) {
  return has_node(formulas, [](Expr node) {
    return is_step(node.op()) && std::ranges::all_of(node.arguments(), &Expr::is_constant);
  });
}

}  // namespace settle
