#pragma once
#include "runtime/expression/tape.h"

namespace settle {

/// The outputs whose value depends on how a tie is decided: a comparison, `sign`, `floor` or `ceil` whose argument is
/// within its error of the switching point. With the slopes among the outputs, that finds kinks as well as jumps, and
/// passes smooth joints such as x*abs(x). Only ties count that an input which `is_real` could break.
[[nodiscard]] std::vector<std::size_t> outputs_on_a_kink(const Tape& tape, std::vector<bool> is_real,
                                                         std::span<const double> slots, std::span<const double> errors);

}  // namespace settle
