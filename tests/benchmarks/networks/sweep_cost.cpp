#include "tests/benchmarks/networks/sweep_cost.h"

#include <algorithm>
#include <cmath>

#include "compiler/driver/process.h"
#include "runtime/support/text.h"
#include "tests/benchmarks/measure.h"
#include "tests/io/scratch_folder.h"

namespace settle::benchmark {
namespace {

class TimedSweep {
 public:
  TimedSweep(const std::string& simulator, const std::vector<std::string>& axes, EveryCase expected)
      : simulator_(simulator), axes_(axes), expected_(expected) {}

  [[nodiscard]] double cases(int points) const { return std::pow(points, axes_.size()); }

  /// With `points` values on each axis.
  [[nodiscard]] double seconds(int points) const {
    Command command{simulator_, "sweep", "--summary", "--threads=1", "--json"};
    for (const std::string& axis : axes_) command.push_back(concat("--grid=", axis, ":", points));
    const Surroundings files{.output = folder_.path() + "/summary", .errors = folder_.path() + "/errors"};
    int status = 0;
    const double time = cpu_seconds_of([&] { status = run_process(command, files); });
    const std::string summary = read_file(files.output);
    if (summary.find(expected_ == EveryCase::fails ? "\"converged\": 0," : "\"failed\": 0,") == std::string::npos) {
      throw EnvironmentError(concat(join(command, " "), " ended with status ", status,
                                    " and other cases than expected:\n", read_file(files.errors)));
    }
    return time;
  }

 private:
  const std::string& simulator_;
  const std::vector<std::string>& axes_;
  EveryCase expected_;
  ScratchFolder folder_;
};

}  // namespace

double seconds_for_a_case(const std::string& simulator, const std::vector<std::string>& axes, EveryCase expected) {
  constexpr double least_seconds = 0.5;
  constexpr double least_start_ups = 3;
  const TimedSweep sweep(simulator, axes, expected);
  const auto least_of_two = [&](int points) { return std::min(sweep.seconds(points), sweep.seconds(points)); };
  // Sixteen cases fill the widest lanes, so the smallest sweep wastes none that a larger one would use.
  const int fewest_points = axes.size() == 1 ? 16 : 4;
  const double start_up = least_of_two(fewest_points);
  int points = fewest_points;
  double seconds = start_up;
  while (seconds < least_start_ups * start_up + least_seconds) {
    points *= axes.size() == 1 ? 4 : 2;
    seconds = sweep.seconds(points);
  }
  seconds = std::min(seconds, sweep.seconds(points));
  return (seconds - start_up) / (sweep.cases(points) - sweep.cases(fewest_points));
}

}  // namespace settle::benchmark
