#include "tests/benchmarks/sweep_race.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "runtime/io/csv_reader.h"
#include "runtime/kernel/instructions.h"
#include "runtime/model/settings.h"
#include "runtime/support/text.h"
#include "tests/benchmarks/measure.h"

namespace settle::benchmark {
namespace {

struct Timing {
  const Contender* contender;
  double seconds_per_case;
};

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
std::vector<std::string> sweep_command(const std::string& simulator, std::span<const Axis> grid, int fineness) {
  std::vector<std::string> command{simulator, "sweep", "--threads=1"};
  for (const Axis& axis : grid) command.push_back(concat("--grid=", axis.range, ":", axis.points * fineness));
  return command;
}

/// The cases of the grid itself, and what the simulator answers.
Problem problem_of(const FlatModel& model, std::span<const Axis> grid, const std::string& simulator,
                   const std::string& folder) {
  const std::string table = folder + "/answers.csv";
  std::vector<std::string> command = sweep_command(simulator, grid, 1);
  command.insert(command.end(), {"-o", table});
  run_or_throw(command);

  Problem problem{.model = model, .folder = folder};
  for (const Axis& axis : grid) problem.varied.push_back(settable_symbol(model, split_assignment(axis.range).first));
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
Contender settle_with(const std::string& instructions, const std::string& simulator, std::span<const Axis> grid,
                      const Problem& problem) {
  constexpr double least_seconds = 0.15;
  const auto axes = static_cast<double>(grid.size());
  Contender settle{.name = "Settle, " + instructions,
                   .unknowns = torn_system(problem).unknowns.size(),
                   .solved = problem.cases.size()};
  for (int fineness = 2;;) {
    std::vector<std::string> command = sweep_command(simulator, grid, fineness);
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

}  // namespace

TextTable table_of_races() {
  TextTable table({Align::left, Align::left, Align::right, Align::right, Align::right, Align::right, Align::left});
  table.add_row({"model", "solver", "unknowns", "solved", "µs a case", "speed", "best options"});
  return table;
}

Speeds race_sweep(const SweptModel& swept, std::span<const Peer> peers, TextTable& table) {
  const Problem problem = problem_of(swept.model, swept.grid, swept.simulator, swept.folder);
  std::vector<Contender> contenders;
  for (const Peer& peer : peers) std::ranges::move(best_setups(peer, problem), std::back_inserter(contenders));
  std::vector<std::string> sets = instruction_sets();
  if (!swept.is_portable) sets.erase(sets.begin() + 1, sets.end() - 1);
  for (const std::string& instructions : sets)
    contenders.push_back(settle_with(instructions, swept.simulator, swept.grid, problem));

  const std::vector<Timing> timings = race(contenders);
  Speeds speeds;
  for (const auto& [contender, seconds] : timings) {
    const double speed = timings.front().seconds_per_case / seconds;
    table.add_row({speeds.empty() ? swept.name : "", contender->name, concat(contender->unknowns),
                   concat(contender->solved, "/", problem.cases.size()), microseconds(seconds),
                   rounded_digits(speed, 3), contender->options});
    speeds.emplace_back(contender->name, speed);
  }
  return speeds;
}

}  // namespace settle::benchmark
