// Sweeps of models of real size, in processor time on one thread: power grids beside a power flow written by hand, and
// the costs that must not jump. Each argument is a number of buses, `rod` or `unsolvable`; without any, it measures
// all.
#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "compiler/driver/process.h"
#include "runtime/io/output.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"
#include "tests/benchmarks/measure.h"
#include "tests/benchmarks/networks/klu_power_flow.h"
#include "tests/benchmarks/networks/sweep_cost.h"
#include "tests/benchmarks/result_row.h"
#include "tests/io/scratch_folder.h"

namespace settle::benchmark {
namespace {

constexpr const char* components = SETTLE_SOURCE_DIR "/generated-examples/network/Network.mo";
constexpr const char* ieee14 = SETTLE_SOURCE_DIR "/generated-examples/ieee14/Ieee14.mo";
constexpr const char* rod = SETTLE_SOURCE_DIR "/tests/benchmarks/networks/Rod.mo";

/// Load and generation vary little, because a single slack takes up their difference in the whole grid.
constexpr double lowest_scale = 0.995;
constexpr double highest_scale = 1.005;

std::string figure(double number) { return rounded_digits(number, 3); }

std::string build(const Command& model, const ScratchFolder& folder) {
  std::string simulator = folder.path() + "/simulator";
  run_or_throw(Command{SETTLE_PROGRAM, "build"} + model + Command{"--cpu", "native", "-o", simulator});
  return simulator;
}

/// The largest difference of a voltage's magnitude or angle, in a corner of the sweep. Throws if it is not small.
double compare_voltages(const std::string& simulator, KluPowerFlow& peer, const ScratchFolder& folder) {
  constexpr double tolerance = 1e-6;
  const std::string cases =
      folder.file("cases.csv", concat("load,generation\n", highest_scale, ",", lowest_scale, "\n"));
  const std::string results = folder.path() + "/results.csv";
  run_or_throw({simulator, "sweep", "--cases", cases, "--columns", "bus", "-o", results});
  const std::map<std::string, double> row = last_row_of(results);
  peer.solve(highest_scale, lowest_scale);
  double largest = 0;
  for (std::size_t bus = 0; bus < peer.angles().size(); ++bus) {
    for (const auto& [name, value] : {std::pair{"V", peer.magnitudes()[bus]}, std::pair{"theta", peer.angles()[bus]}}) {
      const std::string column = concat("bus[", bus + 1, "].bar.", name);
      const double difference = std::abs(row.at(column) - value);
      if (!(difference < tolerance))
        throw EnvironmentError(concat(column, " is ", row.at(column), ", but on KLU ", value));
      largest = std::max(largest, difference);
    }
  }
  return largest;
}

double seconds_for_a_case_on_klu(KluPowerFlow& peer) {
  constexpr double buses_in_a_run = 3e5;  // some tenths of a second
  const int points = 2 + static_cast<int>(std::sqrt(buses_in_a_run / static_cast<double>(peer.angles().size())));
  const auto scale = [&](int point) { return std::lerp(lowest_scale, highest_scale, point / (points - 1.0)); };
  const double seconds = least_cpu_seconds([&] {
    for (int k = 0; k < points * points; ++k) peer.solve(scale(k / points), scale(k % points));
  });
  return seconds / (points * points);
}

std::vector<std::string> measure_grid(int buses, const ScratchFolder& folder) {
  const PowerGrid grid = invent_grid(buses);
  const std::string model = folder.file("Grid.mo", modelica_of(grid));
  std::string simulator;
  const double building = cpu_seconds_of([&] { simulator = build({model, components}, folder); });
  KluPowerFlow peer(grid);
  const double difference = compare_voltages(simulator, peer, folder);
  const std::string range = concat("=", lowest_scale, ":", highest_scale);
  const double own = seconds_for_a_case(simulator, {"load" + range, "generation" + range});
  const double by_hand = seconds_for_a_case_on_klu(peer);
  return {concat(buses),         concat(grid.lines.size()), figure(building),  microseconds(own),
          microseconds(by_hand), figure(by_hand / own),     figure(difference)};
}

void measure_grids(const std::vector<int>& sizes, const ScratchFolder& folder) {
  const Command headings{"buses", "lines", "build, s", "Settle", "by hand on KLU", "ratio", "voltages differ by"};
  TextTable table(std::vector(headings.size(), Align::right));
  table.add_row(headings);
  for (const int buses : sizes) table.add_row(measure_grid(buses, folder));
  write_output("Microseconds for a power flow from a flat start\n" + table.to_text("  "));
}

void measure_rod(const ScratchFolder& folder) {
  const auto seconds_with = [&](int nodes) {
    return seconds_for_a_case(build({rod, concat("--set=n=", nodes)}, folder), {"heating=1e4:3e4"});
  };
  const double small = seconds_with(100);
  const double large = seconds_with(1000);
  write_output(concat("A case of the rod takes ", microseconds(small), " us with 100 nodes, and ",
                      figure(large / small), " times that with 1,000\n"));
}

void measure_unsolvable(const ScratchFolder& folder) {
  const std::string simulator = build({ieee14}, folder);
  const double solved = seconds_for_a_case(simulator, {"load=0.5:3"});
  const double failed = seconds_for_a_case(simulator, {"load=4.5:6"}, EveryCase::fails);
  write_output(concat("A case of ieee14 with no solution takes ", microseconds(failed), " us, as long as ",
                      std::lround(failed / solved), " that converge\n"));
}

int bus_count_in(const std::string& argument) {
  constexpr int fewest = 4;
  constexpr int most = 1'000'000;
  const double count = parse_number(argument).value_or(0);
  if (count < fewest || count > most || count != std::floor(count)) {
    throw UsageError(
        concat("'", argument, "' is not rod, unsolvable, or a number of buses from ", fewest, " to ", most));
  }
  return static_cast<int>(count);
}

ExitStatus measure(std::vector<std::string> parts) {
  if (parts.empty()) parts = {"60", "120", "1400", "9000", "rod", "unsolvable"};
  const bool wants_rod = std::erase(parts, "rod") > 0;
  const bool wants_unsolvable = std::erase(parts, "unsolvable") > 0;
  std::vector<int> sizes(parts.size());
  std::ranges::transform(parts, sizes.begin(), bus_count_in);
  const ScratchFolder folder;
  ::setenv("SETTLE_CACHE_DIR", (folder.path() + "/cache").c_str(), 1);
  if (!sizes.empty()) measure_grids(sizes, folder);
  if (wants_rod) measure_rod(folder);
  if (wants_unsolvable) measure_unsolvable(folder);
  return ExitStatus::answered;
}

}  // namespace
}  // namespace settle::benchmark

int main(int count, char** arguments) {
  return settle::run_reporting_errors([&] { return settle::benchmark::measure({arguments + 1, arguments + count}); });
}
