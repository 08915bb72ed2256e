// How sweeps scale with cases and threads, and a model with its size. Times are on the clock, so the machine must be
// quiet. The arguments choose among `memory`, `threads` and `plate`; without any, it measures all.
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <limits>

#include "compiler/driver/process.h"
#include "runtime/io/output.h"
#include "runtime/io/table.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"
#include "tests/benchmarks/measure.h"
#include "tests/io/scratch_folder.h"

namespace settle::benchmark {
namespace {

constexpr const char* plate = SETTLE_SOURCE_DIR "/tests/benchmarks/scale/Plate.mo";

struct Cost {
  double seconds;
  double megabytes;  ///< the peak of the largest process
};

/// Runs the command from a process of its own, since a peak of memory cannot be reset.
Cost cost_of(const Command& command) {
  const auto start = std::chrono::steady_clock::now();
  const pid_t child = ::fork();
  if (child == 0) {
    ::_exit(run_reporting_errors([&] {
      run_or_throw(command);
      return ExitStatus::answered;
    }));
  }
  int status = 0;
  rusage usage{};
  if (child < 0 || ::wait4(child, &status, 0, &usage) < 0 || status != 0) throw EnvironmentError("a run failed");
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  return {elapsed.count(), static_cast<double>(usage.ru_maxrss) / 1024};
}

std::string figure(double number) { return rounded_digits(number, 3); }

TextTable table_with(const std::vector<std::string>& headings) {
  TextTable table(std::vector(headings.size(), Align::right));
  table.add_row(headings);
  return table;
}

Command sweep_of_small_plate(const std::string& folder) {
  run_or_throw({SETTLE_PROGRAM, "build", plate, "--set=N=4", "--cpu=native", "-o", folder + "/plate"});
  return {folder + "/plate", "sweep"};
}

std::string grid_of(int cases) { return concat("--grid=flux=100:1000:", cases); }

void write_cases(const std::string& path, int cases) {
  AtomicFile file(path);
  file.write("flux\n");
  for (int i = 0; i < cases; ++i) file.write(concat(100 + i % 900, "\n"));
  file.commit();
}

void measure_memory(const std::string& folder) {
  const Command sweep = sweep_of_small_plate(folder) + Command{"--threads=2"};
  const std::string rows = folder + "/rows.csv";
  const std::string cases_file = folder + "/cases.csv";
  TextTable table = table_with({"cases", "--grid to CSV", "--cases to CSV", "--summary"});
  for (const int cases : {20'000, 200'000, 2'000'000}) {
    write_cases(cases_file, cases);
    const auto peak = [&](const Command& options) { return figure(cost_of(sweep + options).megabytes); };
    table.add_row({concat(cases), peak({grid_of(cases), "-o", rows}), peak({"--cases", cases_file, "-o", rows}),
                   peak({grid_of(cases), "--summary"})});
  }
  write_output("Peak memory of a sweep, in MB\n" + table.to_text("  "));
}

void measure_threads(const std::string& folder) {
  const Command sweep = sweep_of_small_plate(folder);
  const std::string rows = folder + "/rows.csv";
  TextTable table = table_with({"answer", "one thread", "two threads", "ratio"});
  const auto compare = [&](const std::string& name, const Command& options) {
    constexpr int runs = 3;
    double one = std::numeric_limits<double>::infinity();
    double two = one;
    const auto seconds_with = [&](const char* threads) {
      std::filesystem::remove(rows);
      return cost_of(sweep + options + Command{"--threads", threads}).seconds;
    };
    for (int run = 0; run < runs; ++run) {
      one = std::min(one, seconds_with("1"));
      two = std::min(two, seconds_with("2"));
    }
    table.add_row({name, figure(one), figure(two), figure(one / two)});
  };
  compare("CSV to a file", {grid_of(2'000'000), "-o", rows});
  compare("summary", {grid_of(20'000'000), "--summary"});
  write_output("Seconds for a sweep\n" + table.to_text("  "));
}

void measure_plate(const std::string& folder) {
  TextTable table = table_with({"N", "equations", "seconds", "peak MB", "bytes of C++"});
  for (const int side : {100, 317}) {
    const std::string setting = concat("--set=N=", side);
    const Cost cost = cost_of({SETTLE_PROGRAM, "steady", plate, setting, "--json"});
    const std::string sources = concat(folder, "/sources", side);
    run_or_throw({SETTLE_PROGRAM, "emit", plate, setting, "--sources-only", "-o", sources});
    std::uintmax_t bytes = 0;
    for (const auto& file : std::filesystem::directory_iterator(sources)) {
      if (file.path().has_extension()) bytes += file.file_size();
    }
    table.add_row({concat(side), concat(side * side), figure(cost.seconds), concat(static_cast<int>(cost.megabytes)),
                   concat(bytes)});
  }
  write_output("The plate, from source to answer\n" + table.to_text("  "));
}

ExitStatus measure(const std::vector<std::string>& parts) {
  const ScratchFolder folder;
  ::setenv("SETTLE_CACHE_DIR", (folder.path() + "/cache").c_str(), 1);
  for (const std::string& part : parts.empty() ? Command{"memory", "threads", "plate"} : parts) {
    if (part == "memory") {
      measure_memory(folder.path());
    } else if (part == "threads") {
      measure_threads(folder.path());
    } else if (part == "plate") {
      measure_plate(folder.path());
    } else {
      throw UsageError(concat("'", part, "' is none of memory, threads and plate"));
    }
  }
  return ExitStatus::answered;
}

}  // namespace
}  // namespace settle::benchmark

int main(int count, char** arguments) {
  return settle::run_reporting_errors([&] { return settle::benchmark::measure({arguments + 1, arguments + count}); });
}
