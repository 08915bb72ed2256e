#pragma once
// An invariant set, as the answer of `verify` shows it. Each of these is empty unless the set has a part in a verdict.
#include "runtime/io/json.h"
#include "runtime/verify/verification.h"

namespace settle {

/// The member `invariant`.
void write_invariant_set(JsonWriter& json, const FlatModel& flat, const verifying::Verification& result);

/// What the proof is, and the ranges of the states.
[[nodiscard]] std::string invariant_set_in_words(const FlatModel& flat, const verifying::Verification& result);

/// A warning that says why each method failed.
[[nodiscard]] std::string invariant_failures_in_words(const FlatModel& flat, const verifying::Verification& result);

}  // namespace settle
