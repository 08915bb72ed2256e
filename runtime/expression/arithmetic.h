#pragma once
#include <limits>

#include "runtime/expression/expr.h"
#include "runtime/number/scalar.h"

namespace settle {

/// One arithmetic or logical operation on any number type. Arguments that it does not have are ignored.
template <class Real>
[[gnu::always_inline]] inline Real calculate(Op op, const Real& a, const Real& b, const Real& c) {
  switch (op) {
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return a / b;
    case Op::negate: return -a;
    case Op::square: return square(a);
    case Op::power: return pow(a, b);
    case Op::sqrt: return sqrt(a);
    case Op::exp: return exp(a);
    case Op::log: return log(a);
    case Op::log10: return log10(a);
    case Op::sin: return sin(a);
    case Op::cos: return cos(a);
    case Op::tan: return tan(a);
    case Op::asin: return asin(a);
    case Op::acos: return acos(a);
    case Op::atan: return atan(a);
    case Op::atan2: return atan2(a, b);
    case Op::sinh: return sinh(a);
    case Op::cosh: return cosh(a);
    case Op::tanh: return tanh(a);
    case Op::abs: return abs(a);
    case Op::sign: return sign(a);
    case Op::floor: return floor(a);
    case Op::ceil: return ceil(a);
    case Op::min: return min(a, b);
    case Op::max: return max(a, b);
    case Op::less: return a < b;
    case Op::less_equal: return a <= b;
    case Op::equal: return equal(a, b);
    case Op::logical_and: return a && b;
    case Op::logical_or: return a || b;
    case Op::logical_not: return !a;
    case Op::select: return select(a, b, c);
    default: return Real(std::numeric_limits<double>::quiet_NaN());
  }
}

}  // namespace settle
