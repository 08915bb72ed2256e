// Steady states over a grid, one thread, each case from the start values: a built simulator beside general solvers.
// Usage: benchmark_steady [NAME...]
#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "compiler/flatten/flatten.h"
#include "runtime/expression/graph.h"
#include "runtime/io/csv_reader.h"
#include "runtime/io/output.h"
#include "runtime/io/table.h"
#include "runtime/kernel/instructions.h"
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
      {"column", "Column.mo", {{"z=0.4:0.6", 16}, {"V=3.1:3.3", 32}}},
      {"ieee14", "Ieee14.mo", {{"P2=0:100", 16}, {"load=0.5:3", 32}}},
  };
}

/// The first is the baseline.
std::vector<Peer> peers() {
  return {{"KINSOL with KLU", kinsol_with_klu},
          {"KINSOL, torn", kinsol_on_torn_system},
          {"CMINPACK hybrj", cminpack_hybrj}};
}

constexpr const char* instructions_variable = "SETTLE_INSTRUCTIONS";

/// The values of `instructions_variable` that this CPU can follow.
std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const auto& [name, instructions] : {std::pair{"scalar", NumberType::scalar},
                                           {"baseline", NumberType::baseline},
                                           {"avx2", NumberType::avx2},
                                           {"avx512", NumberType::avx512}}) {
    if (cpu_runs(instructions)) names.emplace_back(name);
  }
  return names;
}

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
Contender settle_with(const std::string& instructions, const std::string& simulator, const Example& example,
                      const Problem& problem) {
  constexpr double least_seconds = 0.15;
  const auto axes = static_cast<double>(example.grid.size());
  Contender settle{.name = "Settle, " + instructions,
                   .unknowns = torn_system(problem).unknowns.size(),
                   .solved = problem.cases.size()};
  for (int fineness = 2;;) {
    std::vector<std::string> command = sweep_command(simulator, example, fineness);
    command.emplace_back("--summary");
    settle.run = [=] {
      ::setenv(instructions_variable, instructions.c_str(), 1);
      run_or_throw(command);
      ::unsetenv(instructions_variable);
    };
    settle.cases_a_run = static_cast<double>(problem.cases.size()) * std::pow(fineness, axes);
    const double seconds = cpu_seconds_of(settle.run);
    if (seconds >= least_seconds) return settle;
    fineness = static_cast<int>(std::ceil(fineness * std::pow(1.4 * least_seconds / seconds, 1 / axes)));
  }
}

struct Timing {
  const Contender* contender;
  double seconds_per_case;
};

/// One for each name, in their order: that of its fastest contender. Those of one name must be neighbours.
std::vector<Timing> race(const std::vector<Contender>& contenders) {
  constexpr int rounds = 5;
  std::vector<Work> works(contenders.size());
  std::ranges::transform(contenders, works.begin(), &Contender::run);
  const std::vector<double> seconds = least_cpu_seconds_in_turns(works, rounds);
  std::vector<Timing> timings;
  for (std::size_t k = 0; k < contenders.size(); ++k) {
    const Timing timing{&contenders[k], seconds[k] / contenders[k].cases_a_run};
    if (timings.empty() || timings.back().contender->name != contenders[k].name) {
      timings.push_back(timing);
    } else if (timing.seconds_per_case < timings.back().seconds_per_case) {
      timings.back() = timing;
    }
  }
  return timings;
}

/// For each solver's name, the product over the examples of its speed relative to the baseline's.
using SpeedProducts = std::vector<std::pair<std::string, double>>;

void measure(const Example& example, TextTable& table, SpeedProducts& products) {
  const std::string file = concat(SETTLE_SOURCE_DIR, "/generated-examples/", example.name, "/", example.file);
  const ScratchFolder folder;
  const std::string simulator = folder.path() + "/simulator";
  run_or_throw({SETTLE_PROGRAM, "build", file, "-o", simulator});

  const ScopedGraph graph;
  Library library;
  library.add_path(file);
  const FlatModel model = flatten(library, "", {}, Calls::inlined).model;
  const Problem problem = problem_of(model, example, simulator, folder.path());
  std::vector<Contender> contenders;
  for (const Peer& peer : peers()) std::ranges::move(best_setups(peer, problem), std::back_inserter(contenders));
  for (const std::string& instructions : instruction_sets()) {
    contenders.push_back(settle_with(instructions, simulator, example, problem));
  }

  const std::vector<Timing> timings = race(contenders);
  products.resize(timings.size(), {"", 1});
  for (std::size_t k = 0; k < timings.size(); ++k) {
    const auto& [contender, seconds] = timings[k];
    const double speed = timings.front().seconds_per_case / seconds;
    products[k] = {contender->name, products[k].second * speed};
    table.add_row({k == 0 ? example.name : "", contender->name, concat(contender->unknowns),
                   concat(contender->solved, "/", problem.cases.size()), microseconds(seconds),
                   rounded_digits(speed, 3), contender->options});
  }
}

ExitStatus run(const std::vector<std::string>& names) {
  std::vector<Example> chosen = examples();
  if (!names.empty()) {
    std::erase_if(chosen, [&](const Example& example) { return std::ranges::count(names, example.name) == 0; });
    if (chosen.size() != names.size()) throw UsageError(concat("not all of ", list_in_words(names), " are examples"));
  }
  TextTable table({Align::left, Align::left, Align::right, Align::right, Align::right, Align::right, Align::left});
  table.add_row({"model", "solver", "unknowns", "solved", "µs a case", "speed", "best options"});
  SpeedProducts products;
  for (const Example& example : chosen) {
    write_message(concat("measuring ", example.name, "\n"));
    measure(example, table, products);
  }
  for (std::size_t i = 0; i < products.size(); ++i) {
    const double mean = std::pow(products[i].second, 1 / static_cast<double>(chosen.size()));
    table.add_row({i == 0 ? "geometric mean" : "", products[i].first, "", "", "", rounded_digits(mean, 3)});
  }
  write_output(table.to_text());
  return ExitStatus::answered;
}

}  // namespace
}  // namespace settle::benchmark

int main(int count, char** words) {
  return settle::run_reporting_errors([&] { return settle::benchmark::run({words + 1, words + count}); });
}
