#pragma once
#include <vector>

namespace settle::benchmark {

struct RodRun {
  int cells;
  double stop_time;
  int output_points;
  double tolerance;  ///< as `simulate --tolerance` takes it
};

struct RodResult {
  std::vector<double> temperatures;  ///< at the stop time
  long steps = 0;
};

/// HeatedRod.mo written by hand for CVODE, with its band solver and an exact Jacobian. The tolerances and the longest
/// step are those that Settle gives CVODE for the same run.
[[nodiscard]] RodResult simulate_rod_by_hand(const RodRun& run);

}  // namespace settle::benchmark
