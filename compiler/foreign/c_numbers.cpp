#include "compiler/foreign/c_numbers.h"

#include <cmath>

#include "compiler/foreign/c_math.h"
#include "runtime/support/text.h"

namespace settle::foreign {
namespace {

constexpr double largest_exact = 0x1p53;

[[noreturn]] void fail_for_size() { throw NotLiftable{"a whole number may need more than the 53 bits of a double"}; }

Scalar whole_in(Expr value, Interval range) {
  if (value.is_constant()) return whole_number(value.value());
  return {value, Interval::enclosing(std::ceil(range.low()), std::floor(range.high()))};
}

/// The range that `number` has where `condition` has this truth.
Interval range_given(Expr condition, bool is_true, const Scalar& number) {
  if (condition.op() == Op::logical_not) return range_given(condition[0], !is_true, number);
  if (condition.op() != Op::less && condition.op() != Op::less_equal) return number.whole;
  const Expr lesser = condition[is_true ? 0 : 1];
  const Expr greater = condition[is_true ? 1 : 0];
  const bool is_strict = is_true == (condition.op() == Op::less);
  Interval limit = Interval::whole();
  if (lesser == number.value && greater.is_constant()) {
    limit = Interval::at_most(is_strict ? std::ceil(greater.value()) - 1 : std::floor(greater.value()));
  } else if (greater == number.value && lesser.is_constant()) {
    limit = Interval::at_least(is_strict ? std::floor(lesser.value()) + 1 : std::ceil(lesser.value()));
  }
  const Interval both = intersection(number.whole, limit);
  return both.is_empty() ? number.whole : both;
}

Scalar modulo(const Scalar& number, double modulus) {
  return whole_in(number.value - modulus * floor(number.value / modulus), Interval::enclosing(0, modulus - 1));
}

Scalar exactly(__int128_t number, WholeType type) {
  const __int128_t modulus = __int128_t{1} << type.bits;
  number = (number % modulus + modulus) % modulus;
  if (type.is_signed && number >= modulus / 2) number -= modulus;
  if (std::abs(static_cast<double>(number)) >= largest_exact) fail_for_size();
  return whole_number(static_cast<double>(number));
}

__int128_t of_known(std::string_view sign, __int128_t a, __int128_t b) {
  switch (sign[0]) {
    case '+': return a + b;
    case '-': return a - b;
    case '*': return a * b;
    case '/': return a / b;
    case '%': return a % b;
    case '<': return a * (__int128_t{1} << b);
    case '>': return a >> b;
    case '&': return a & b;
    case '|': return a | b;
    default: return a ^ b;
  }
}

Scalar quotient_of(const Scalar& a, const Scalar& b) {
  const Expr ratio = a.value / b.value;
  if (a.whole.low() >= 0 && b.whole.low() > 0) return whole_in(floor(ratio), floor(a.whole / b.whole));
  return whole_in(whole_part(ratio), Interval::around_zero(a.whole.magnitude()));
}

Scalar bitwise(std::string_view sign, const Scalar& a, const Scalar& b) {
  const Interval bit = Interval::enclosing(0, 1);
  if (bit.contains(a.whole) && bit.contains(b.whole)) {
    const Expr x = truth_of(a.value);
    const Expr y = truth_of(b.value);
    return from_truth(sign == "&" ? x && y : sign == "|" ? x || y : (x || y) && !(x && y));
  }
  const Scalar& mask = a.is_known() ? a : b;
  int exponent = 0;
  if (sign == "&" && mask.is_known() && std::frexp(mask.value.value() + 1, &exponent) == 0.5) {
    return modulo(a.is_known() ? b : a, mask.value.value() + 1);
  }
  throw NotLiftable{concat("'", sign, "' works on the bits of a number that varies"), true};
}

Scalar unbounded(std::string_view sign, const Scalar& a, const Scalar& b) {
  switch (sign[0]) {
    case '+': return whole_in(a.value + b.value, a.whole + b.whole);
    case '-': return whole_in(a.value - b.value, a.whole - b.whole);
    case '*': return whole_in(a.value * b.value, a.whole * b.whole);
    case '/': return quotient_of(a, b);
    case '%': {
      const Interval size = Interval::around_zero(std::fmax(0, b.whole.magnitude() - 1));
      return whole_in(a.value - quotient_of(a, b).value * b.value, intersection(size, hull(a.whole, 0.0)));
    }
    case '<':
    case '>': {
      if (!b.is_known()) throw NotLiftable{"a number is shifted by an amount that varies", true};
      const Scalar factor = whole_number(std::exp2(b.value.value()));
      return sign[0] == '<' ? unbounded("*", a, factor)
                            : whole_in(floor(a.value / factor.value), floor(a.whole / factor.whole));
    }
    default: return bitwise(sign, a, b);
  }
}

}  // namespace

Interval WholeType::range() const {
  const double count = std::ldexp(1, bits);
  return is_signed ? Interval::enclosing(-count / 2, count / 2 - 1) : Interval::enclosing(0, count - 1);
}

Scalar whole_number(double number) { return {number, number}; }

Scalar from_truth(Expr condition) { return whole_in(select(condition, 1, 0), Interval::enclosing(0, 1)); }

Expr truth_of(Expr number) {
  if (number.op() != Op::select || !number[1].is_constant() || !number[2].is_constant()) return !equal(number, 0);
  return (number[0] && truth_of(number[1])) || (!number[0] && truth_of(number[2]));
}

Scalar chosen(Expr condition, const Scalar& then, const Scalar& otherwise) {
  if (!then.value.exists() || !otherwise.value.exists()) return then.value.exists() ? then : otherwise;
  if (then.value == otherwise.value || then.whole.is_empty() || otherwise.whole.is_empty()) {
    const bool is_whole = !then.whole.is_empty() && !otherwise.whole.is_empty();
    return {select(condition, then.value, otherwise.value),
            is_whole ? hull(then.whole, otherwise.whole) : Interval::empty()};
  }
  return whole_in(select(condition, then.value, otherwise.value),
                  hull(range_given(condition, true, then), range_given(condition, false, otherwise)));
}

Scalar wrapped(const Scalar& number, WholeType type) {
  if (number.whole.magnitude() >= largest_exact) fail_for_size();
  if (type.range().contains(number.whole)) return number;
  if (number.is_known()) return exactly(static_cast<__int128_t>(number.value.value()), type);
  if (type.bits > 32) throw NotLiftable{"an unsigned number of 64 bits may wrap around", true};
  const double least = type.range().low();
  return {modulo({number.value - least}, std::ldexp(1, type.bits)).value + least, type.range()};
}

Scalar truncated_to(const Scalar& number, WholeType type) {
  if (number.is_known()) {
    const double whole = std::trunc(number.value.value());
    if (!type.range().contains(whole)) throw NotLiftable{"a number does not fit the type that it is converted to"};
    return wrapped(whole_number(whole), type);
  }
  const Interval fits = WholeType{std::min(type.bits, 48), type.is_signed}.range();
  if (number.whole.is_empty()) return {whole_part(number.value), fits};
  const Interval range = intersection(number.whole, fits);
  return {number.value, range.is_empty() ? fits : range};
}

Scalar whole_arithmetic(std::string_view sign, const Scalar& a, const Scalar& b, WholeType type) {
  if (b.value.is(0) && (sign == "/" || sign == "%")) throw NotLiftable{"a whole number may be divided by zero"};
  if (b.is_known() && (sign == "<<" || sign == ">>") && !(b.value.value() >= 0 && b.value.value() < type.bits)) {
    throw NotLiftable{"a number is shifted further than its type allows"};
  }
  if (a.is_known() && b.is_known()) {
    return exactly(of_known(sign, static_cast<__int128_t>(a.value.value()), static_cast<__int128_t>(b.value.value())),
                   type);
  }
  Scalar result = unbounded(sign, a, b);
  if (const Interval fitting = intersection(result.whole, type.range()); type.is_signed && !fitting.is_empty()) {
    result.whole = fitting;
  }
  return wrapped(result, type);
}

}  // namespace settle::foreign
