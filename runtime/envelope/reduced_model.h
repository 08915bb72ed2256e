#pragma once
#include <optional>

#include "runtime/envelope/uncertain_model.h"
#include "runtime/model/linear_laws.h"

namespace settle {

/// Those among the states that no event moves. Their coefficients are in the uncertain numbers.
[[nodiscard]] std::vector<LinearLaw> linear_laws_of(const UncertainModel& model);

/// The same behaviours and outputs with fewer states: each linear law and hidden invariant gives one state as a formula
/// in the others. That state then gathers no error of its own, and the rest may have an isolated steady state. But it
/// can be wider, as the difference of two large states is, so a proof tries both models.
/// Nothing if no state can go.
[[nodiscard]] std::optional<UncertainModel> without_conserved_states(const UncertainModel& model);

}  // namespace settle
