#include "runtime/number/floating_point.h"

#include <limits>

#include "runtime/support/error.h"

namespace settle {

StandardArithmetic::StandardArithmetic() {
  std::fegetenv(&before_);
  std::fesetenv(FE_DFL_ENV);
  // Volatile, so that the CPU does these sums and not the compiler.
  const volatile double least_normal = std::numeric_limits<double>::min();
  const volatile double subnormal = least_normal / 4;
  const volatile double trace = 0x1p-60;
  if (subnormal * 4 == least_normal && 1 + trace == 1 && 1 - trace == 1) return;
  std::fesetenv(&before_);
  throw EnvironmentError("this machine's arithmetic does not round to nearest with gradual underflow");
}

}  // namespace settle
