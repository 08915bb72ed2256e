#pragma once
#include <optional>

#include "runtime/kernel/simulator.h"
#include "runtime/model/settings.h"
#include "runtime/steady/ladder.h"

namespace settle {

struct SteadyState {
  SolveSummary summary;
  Point values;                       ///< of every symbol; after a failure, the best found, which may be NaN
  std::optional<Diagnostic> failure;  ///< why it did not converge
  std::vector<Assertion> violated;    ///< the assertions that a converged state breaks
};

/// One operating point: by the compiled plan where there is one, then checked and polished on the ladder.
[[nodiscard]] SteadyState solve_steady_state(const Simulator& simulator, const Settings& settings, Strategy strategy);

}  // namespace settle
