#include "runtime/bounds/gate.h"

#include "runtime/bounds/box.h"
#include "runtime/expression/arithmetic.h"

namespace settle {

Interval signed_power(Interval base, Interval exponent) {
  const auto of_positive_part = [&](Interval x) {
    if (!narrow(x, Interval::at_least(0))) return x;
    if (exponent.is(2)) return x * x;
    return exponent.is(0.5) ? sqrt(x) : pow(x, exponent);
  };
  return hull(of_positive_part(base), -of_positive_part(-base));
}

Interval value_of_function(const Gate& step, const Triple& arguments) {
  if (step.keeps_sign) return signed_power(arguments[0], arguments[1]);
  return calculate(step.op, arguments[0], arguments[1], arguments[2]);
}

}  // namespace settle
