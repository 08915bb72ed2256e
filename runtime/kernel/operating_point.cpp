#include "runtime/kernel/operating_point.h"

#include "runtime/kernel/steady_state.h"

namespace settle {

std::vector<double> operating_point_of(const Simulator& simulator, const Settings& settings) {
  try {
    SteadyState state = solve_steady_state(simulator, settings, Strategy::automatic);
    return state.summary.converged ? std::move(state.values) : std::vector<double>();
  } catch (const UsageError&) {
    return {};
  }
}

}  // namespace settle
