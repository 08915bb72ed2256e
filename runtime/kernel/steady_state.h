#pragma once
#include <optional>
#include <vector>

#include "runtime/model/settings.h"
#include "runtime/program/simulator.h"
#include "runtime/steady/ladder.h"

namespace settle {

struct SteadyState {
  SolveSummary summary;
  std::vector<double> values;         ///< of every symbol; after a failure, the best found, which may be NaN
  std::optional<Diagnostic> failure;  ///< why it did not converge
  std::vector<Notice> violated;       ///< the assertions that a converged state breaks
};

/// One operating point: by the plan, then checked and polished on the ladder, which takes over where the plan fails.
[[nodiscard]] SteadyState solve_steady_state(const Simulator& simulator, const Settings& settings, Strategy strategy);

}  // namespace settle
