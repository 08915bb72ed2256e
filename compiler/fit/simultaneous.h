#pragma once
#include "compiler/fit/regression.h"

namespace settle::fit {

/// The number of standard errors that the errors at all points stay within, with this confidence. Each column is a
/// point's: a unit vector, whose products with the others are the correlations. The same columns give the same number.
[[nodiscard]] double simultaneous_multiplier(const Matrix& directions, double freedom, double confidence);

}  // namespace settle::fit
