#pragma once
#include "runtime/lower/step_writer.h"

namespace settle {

/// Lines as steps for `Runner`, together with the subroutines that they call. Unlike a `Tape` they hold no expression,
/// and run a `while` in lanes. The arguments must have their numbers.
[[nodiscard]] Body linked_body(const FamilySource& source, std::span<const FamilySource::Line> lines,
                               bool writes_arguments, int argument_count, Subroutines& subroutines);

}  // namespace settle
