#pragma once
// `Engine::bounds` and `Engine::envelope`. They throw UsageError and InputError.
#include "runtime/api/engine.h"

namespace settle::api {

[[nodiscard]] Outcome prove_bounds(Declare declare, std::span<const Given> given, const ProofOptions& options,
                                   std::vector<RangeRow>& modes);

[[nodiscard]] Outcome prove_envelope(Declare declare, std::span<const Given> given, std::span<const double> times,
                                     const ProofOptions& options, std::vector<RangeRow>& rows);

}  // namespace settle::api
