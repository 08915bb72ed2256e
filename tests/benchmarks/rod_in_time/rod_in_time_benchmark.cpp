// A compiled `simulate` of a large stiff model, start-up included, beside a CVODE program written by hand. Times are
// processor time. The argument is the number of cells; without one it is 2,000.
#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "compiler/driver/process.h"
#include "runtime/io/output.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"
#include "tests/benchmarks/measure.h"
#include "tests/benchmarks/result_row.h"
#include "tests/benchmarks/rod_in_time/cvode_rod.h"
#include "tests/io/scratch_folder.h"

namespace settle::benchmark {
namespace {

constexpr const char* model = SETTLE_SOURCE_DIR "/tests/benchmarks/rod_in_time/HeatedRod.mo";

std::string figure(double number) { return rounded_digits(number, 3); }

int cell_count_in(const std::vector<std::string>& arguments) {
  constexpr int usual = 2000;
  constexpr int fewest = 10;
  constexpr int most = 1'000'000;
  if (arguments.empty()) return usual;
  const double count = parse_number(arguments.front()).value_or(0);
  if (arguments.size() > 1 || count < fewest || count > most || count != std::floor(count)) {
    throw UsageError(concat("the only argument is a number of cells from ", fewest, " to ", most));
  }
  return static_cast<int>(count);
}

/// The largest relative difference in the given cells, which count from 1. Throws if it is far above the tolerance.
double compare_temperatures(const std::string& results, const RodResult& by_hand, const std::vector<int>& cells,
                            double tolerance) {
  const std::map<std::string, double> row = last_row_of(results);
  double largest = 0;
  for (const int cell : cells) {
    const std::string column = concat("T[", cell, "]");
    const double expected = by_hand.temperatures[cell - 1];
    const double difference = std::abs(row.at(column) / expected - 1);
    if (!(difference < 10 * tolerance)) {
      throw EnvironmentError(concat(column, " is ", row.at(column), ", but by hand ", expected));
    }
    largest = std::max(largest, difference);
  }
  return largest;
}

ExitStatus measure(const std::vector<std::string>& arguments) {
  constexpr int rounds = 5;
  const RodRun run{.cells = cell_count_in(arguments), .stop_time = 3600, .output_points = 5, .tolerance = 1e-6};
  const ScratchFolder folder;
  ::setenv("SETTLE_CACHE_DIR", (folder.path() + "/cache").c_str(), 1);
  const std::string simulator = folder.path() + "/rod";
  const std::string results = folder.path() + "/results.csv";
  const double building = cpu_seconds_of([&] {
    run_or_throw({SETTLE_PROGRAM, "build", model, concat("--set=n=", run.cells), "--cpu=native", "-o", simulator});
  });

  const std::vector<int> cells{1, run.cells / 10, run.cells / 2, run.cells};
  Command simulate{simulator,
                   "simulate",
                   concat("--stop=", run.stop_time),
                   concat("--points=", run.output_points),
                   concat("--tolerance=", run.tolerance),
                   "-o",
                   results};
  for (const int cell : cells) simulate.push_back(concat("--columns=T[", cell, "]"));
  RodResult by_hand;
  const std::vector<double> seconds = least_cpu_seconds_in_turns(
      {[&] { run_or_throw(simulate); }, [&] { by_hand = simulate_rod_by_hand(run); }}, rounds);
  const double difference = compare_temperatures(results, by_hand, cells, run.tolerance);

  const Command headings{"cells", "build", "Settle", "by hand", "its steps", "ratio", "temperatures differ by"};
  TextTable table(std::vector(headings.size(), Align::right));
  table.add_row(headings);
  table.add_row({concat(run.cells), figure(building), figure(seconds[0]), figure(seconds[1]), concat(by_hand.steps),
                 figure(seconds[1] / seconds[0]), figure(difference)});
  write_output("Seconds to simulate a heated rod\n" + table.to_text("  "));
  return ExitStatus::answered;
}

}  // namespace
}  // namespace settle::benchmark

int main(int count, char** arguments) {
  return settle::run_reporting_errors([&] { return settle::benchmark::measure({arguments + 1, arguments + count}); });
}
