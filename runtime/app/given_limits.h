#pragma once
#include "runtime/bounds/formulation.h"
#include "runtime/dynamics/steady_system.h"

namespace settle {

enum class RatesOf { states, continuous_variables };

/// Reads conditions of the form `NAME OP VALUE`. A name may be `der(x)` if the derivatives are free. Throws UsageError.
[[nodiscard]] std::vector<GivenLimit> parse_given_limits(const FlatModel& model,
                                                         std::span<const std::string> conditions,
                                                         Derivatives derivatives, std::string_view option = "--given",
                                                         RatesOf rates = RatesOf::states);

}  // namespace settle
