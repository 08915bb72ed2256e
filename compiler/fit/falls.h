#pragma once
// Evidence that an output does not increase. The data and the bands are scaled as for the estimators.
#include "compiler/fit/band.h"

namespace settle::fit {

/// Of data with one input: two places between which the output falls by far more than noise explains.
[[nodiscard]] std::optional<std::pair<double, double>> clear_fall(const Measurements& data);

/// Does the estimate fall along `axis` by so much that even a band twice as wide would hold no increasing function?
[[nodiscard]] bool clearly_falls(const Band& band, std::size_t axis);

}  // namespace settle::fit
