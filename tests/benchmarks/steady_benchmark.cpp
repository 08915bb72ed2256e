// Steady states over a grid, one thread, each case from the start values: a built simulator beside general solvers.
// Usage: benchmark_steady [NAME...]
#include <algorithm>
#include <cmath>

#include "compiler/flatten/flatten.h"
#include "runtime/expression/graph.h"
#include "runtime/io/csv_reader.h"
#include "runtime/io/output.h"
#include "runtime/io/table.h"
#include "runtime/model/settings.h"
#include "runtime/support/text.h"
#include "tests/benchmarks/measure.h"
#include "tests/benchmarks/peer.h"
#include "tests/io/scratch_folder.h"

namespace settle::benchmark {
namespace {

struct Axis {
  std::string range;
  int points;
};

struct Example {
  std::string name;  ///< of its folder in generated-examples
  std::string file;
  std::vector<Axis> grid;
};

std::vector<Example> examples() {
  return {
      {"evaporator", "Evaporator.mo", {{"speed=2400:3400", 8}, {"d1=0.00055:0.00075", 8}, {"Q1=2000:6000", 32}}},
      {"pipes", "Pipes.mo", {{"towerLevel=85:99", 16}, {"load=0.2:2.5", 32}}},
      {"ieee14", "Ieee14.mo", {{"P2=0:100", 16}, {"load=0.5:3", 32}}},
  };
}

std::vector<Peer> peers() { return {{"KINSOL with KLU", kinsol_with_klu}}; }

/// With `fineness` times as many points on each axis.
std::vector<std::string> sweep_command(const std::string& simulator, const Example& example, int fineness) {
  std::vector<std::string> command{simulator, "sweep", "--threads=1"};
  for (const Axis& axis : example.grid) command.push_back(concat("--grid=", axis.range, ":", axis.points * fineness));
  return command;
}

/// The cases of the example's own grid, and what the simulator answers.
Problem problem_of(const FlatModel& model, const Example& example, const std::string& simulator,
                   const std::string& folder) {
  const std::string table = folder + "/answers.csv";
  std::vector<std::string> command = sweep_command(simulator, example, 1);
  command.insert(command.end(), {"-o", table});
  run_or_throw(command);

  Problem problem{.model = model, .folder = folder};
  for (const Axis& axis : example.grid)
    problem.varied.push_back(settable_symbol(model, split_assignment(axis.range).first));
  const std::vector<Expr> unknowns = symbols_where(model, is_unknown);
  CsvReader reader(table, names_of(model, unknowns));
  while (reader.next_row()) {
    std::vector<double>& varied = problem.cases.emplace_back();
    Point& answer = problem.answers.emplace_back();
    for (std::size_t column = 0; column < reader.row().size(); ++column) {
      const std::optional<double> number = reader.number_in(reader.row()[column]);
      if (column < problem.varied.size()) {
        varied.push_back(number.value());
      } else if (const std::optional<std::size_t> unknown = reader.known_name_of(column)) {
        answer.set(unknowns[*unknown], number.value());
      }
    }
  }
  return problem;
}

/// Over the same ranges, but so many cases that the program's start-up, which is counted, hardly matters.
/// The sweep's exit status says that every case converged.
double settle_seconds_per_case(const std::string& simulator, const Example& example, std::size_t coarse_cases) {
  constexpr double least_seconds = 1;
  const auto axes = static_cast<double>(example.grid.size());
  for (int fineness = 2;;) {
    std::vector<std::string> command = sweep_command(simulator, example, fineness);
    command.emplace_back("--summary");
    const double seconds = least_cpu_seconds([&] { run_or_throw(command); });
    if (seconds >= least_seconds) return seconds / (static_cast<double>(coarse_cases) * std::pow(fineness, axes));
    fineness = static_cast<int>(std::ceil(fineness * std::pow(1.5 * least_seconds / seconds, 1 / axes)));
  }
}

std::string microseconds(double seconds) { return rounded_digits(seconds * 1e6, 3); }

/// Adds the example's rows, and returns each peer's time over Settle's.
std::vector<double> measure(const Example& example, TextTable& table) {
  const std::string file = concat(SETTLE_SOURCE_DIR, "/generated-examples/", example.name, "/", example.file);
  const ScratchFolder folder;
  const std::string simulator = folder.path() + "/simulator";
  run_or_throw({SETTLE_PROGRAM, "build", file, "-o", simulator});

  const ScopedGraph graph;
  Library library;
  library.add_path(file);
  const FlatModel model = flatten(library, "", {}).model;
  const Problem problem = problem_of(model, example, simulator, folder.path());
  const std::size_t cases = problem.cases.size();
  const double settle_seconds = settle_seconds_per_case(simulator, example, cases);
  table.add_row({example.name, "Settle", "", concat(cases, "/", cases), microseconds(settle_seconds)});
  std::vector<double> ratios;
  for (const Peer& peer : peers()) {
    const PeerResult result = best_result(peer, problem);
    ratios.push_back(result.seconds_per_case / settle_seconds);
    table.add_row({"", peer.name, concat(result.unknowns), concat(result.solved, "/", cases),
                   microseconds(result.seconds_per_case), rounded_digits(ratios.back(), 3), result.options});
  }
  return ratios;
}

ExitStatus run(const std::vector<std::string>& names) {
  std::vector<Example> chosen = examples();
  if (!names.empty()) {
    std::erase_if(chosen, [&](const Example& example) { return std::ranges::count(names, example.name) == 0; });
    if (chosen.size() != names.size()) throw UsageError(concat("not all of ", list_in_words(names), " are examples"));
  }
  TextTable table({Align::left, Align::left, Align::right, Align::right, Align::right, Align::right, Align::left});
  table.add_row({"model", "solver", "unknowns", "solved", "µs a case", "ratio", "best options"});
  std::vector<double> products(peers().size(), 1);
  for (const Example& example : chosen) {
    write_message(concat("measuring ", example.name, "\n"));
    std::ranges::transform(products, measure(example, table), products.begin(), std::multiplies());
  }
  for (std::size_t i = 0; i < products.size(); ++i) {
    const double mean = std::pow(products[i], 1 / static_cast<double>(chosen.size()));
    table.add_row({"geometric mean", peers()[i].name, "", "", "", rounded_digits(mean, 3)});
  }
  write_output(table.to_text());
  return ExitStatus::answered;
}

}  // namespace
}  // namespace settle::benchmark

int main(int count, char** words) {
  return settle::run_reporting_errors([&] { return settle::benchmark::run({words + 1, words + count}); });
}
