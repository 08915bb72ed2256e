#pragma once
#include "runtime/api/engine.h"

namespace settle::api {

/// `Engine::bounds` and `Engine::envelope`, which a model names only if it was built with them. They throw UsageError
/// and InputError.
struct Provers {
  Outcome (*bounds)(Declare declare, std::span<const Given> given, const ProofOptions& options,
                    std::vector<RangeRow>& modes);
  Outcome (*envelope)(Declare declare, std::span<const Given> given, std::span<const double> times,
                      const ProofOptions& options, std::vector<RangeRow>& rows);
};

}  // namespace settle::api
