#pragma once
#include <span>

#include "runtime/lower/family_source.h"

namespace settle {

/// Lines as steps for `Runner`, with calls expanded. Unlike a `Tape` they hold no expression, and run a `while` in
/// lanes. The arguments must have their numbers. C functions are added to `c_calls`.
[[nodiscard]] Body interpreted_body(const FamilySource& source, std::span<const FamilySource::Line> lines,
                                    bool writes_arguments, int argument_count, std::vector<CEntry>& c_calls);

/// Adds the function if it is not there yet.
int number_of_c_call(const ForeignFunction& function, std::vector<CEntry>& c_calls);

}  // namespace settle
