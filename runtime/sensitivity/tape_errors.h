#pragma once
#include <span>
#include <vector>

#include "runtime/expression/tape.h"

namespace settle {

/// How far rounding may have moved each of a tape's `slots`. Each input has the error of its own last digit, and
/// `input_errors`.
[[nodiscard]] std::vector<double> rounding_errors_of(const Tape& tape, std::span<const double> slots,
                                                     std::span<const double> input_errors);

}  // namespace settle
