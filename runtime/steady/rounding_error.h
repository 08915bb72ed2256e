#pragma once
#include <span>

#include "runtime/expression/tape.h"
#include "runtime/number/vectors.h"

namespace settle {

/// A running error bound: from the errors of their arguments, how far rounding may have moved the results of
/// `instructions`, whose values are in `slots`.
///
/// The bound is an excuse for a residual, so it errs low where a first-order estimate means nothing. It has no share
/// from a jump, or from an argument that rounding cannot tell from a pole.
void bound_rounding_errors(std::span<const Tape::Instruction> instructions, std::span<const double> slots,
                           std::span<double> errors);

/// For each slot, what rounding took from it in the four basic operations. With that added, a sum keeps its small
/// terms.
[[nodiscard]] std::vector<double> lost_parts(std::span<const Tape::Instruction> instructions,
                                             std::span<const double> slots);

/// Does a comparison, a kink or a jump have an argument within its error of the switching point?
[[nodiscard]] bool has_tie(std::span<const Tape::Instruction> instructions, std::span<const double> slots,
                           std::span<const double> errors);

}  // namespace settle
