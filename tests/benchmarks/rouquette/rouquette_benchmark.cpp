// Rouquette's experiment: each `--solver` on the evaporator's nominal and overloaded conditions, from the start values.
// All run in this process on the same evaluator, without the compiled kernel, so that only the method differs.
#include <algorithm>
#include <cmath>
#include <deque>

#include "compiler/analysis/solve_plan.h"
#include "compiler/flatten/flatten.h"
#include "compiler/lowering/pipeline.h"
#include "runtime/dynamics/steady_system.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/tape.h"
#include "runtime/io/csv_reader.h"
#include "runtime/io/output.h"
#include "runtime/io/table.h"
#include "runtime/model/settings.h"
#include "runtime/program/givens.h"
#include "runtime/steady/ladder.h"
#include "runtime/support/text.h"
#include "tests/benchmarks/measure.h"

namespace settle::benchmark {
namespace {

constexpr std::size_t nominal_conditions = 13;
constexpr int repeats = 20;
constexpr int rounds = 9;

/// The values of all parameters, for each row.
std::vector<Frame> read_conditions(const FlatModel& model, const Program& program, const std::string& path) {
  CsvReader reader(path, names_of(model, symbols_where(model, is_given)));
  std::vector<Frame> conditions;
  while (reader.next_row()) {
    Settings settings;
    for (std::size_t column = 0; column < reader.row().size(); ++column) {
      const double value = reader.number_in(reader.row()[column]).value();
      settings.push_back({settable_symbol(model, reader.header()[column].text), value, value});
    }
    conditions.push_back(frame_with(program, settings));
  }
  return conditions;
}

/// A check that owes nothing to the solvers: the equations balance as written, within min and max.
bool is_right(const EquationSystem& system, const Frame& frame) {
  Point point;
  for (Slot slot = 0; slot < frame.program().slot_count; ++slot) point.set(symbol(slot), frame[slot]);
  const auto balances = [&](const Equation& equation) {
    const double left = evaluate(equation.left, point);
    return std::abs(left - evaluate(equation.right, point)) <= 1e-8 * std::abs(left);
  };
  const auto is_in_range = [&](const Unknown& unknown) {
    return (!unknown.min.exists() || evaluate(unknown.min, point) <= point[unknown.atom]) &&
           (!unknown.max.exists() || point[unknown.atom] <= evaluate(unknown.max, point));
  };
  return std::ranges::all_of(system.equations, balances) && std::ranges::all_of(system.unknowns, is_in_range);
}

struct Tally {
  int solved = 0;
  int right = 0;
  long evaluations = 0;
  long most_evaluations = 0;
};

struct Method {
  Method(std::string title, const FlatModel& model, const SteadyProgram& steady, Strategy strategy)
      : name(std::move(title)), frame(steady.program), ladder(model, steady, frame, strategy) {}

  SolveSummary solve(const Frame& condition) {
    frame = condition;
    return ladder.solve();
  }

  std::string name;
  Frame frame;
  Ladder ladder;
};

Tally tally_of(Method& method, const EquationSystem& system, std::span<const Frame> conditions) {
  Tally tally;
  for (const Frame& condition : conditions) {
    const SolveSummary summary = method.solve(condition);
    if (summary.converged) ++tally.solved;
    if (summary.converged && is_right(system, method.frame)) ++tally.right;
    tally.evaluations += summary.evaluations;
    tally.most_evaluations = std::max(tally.most_evaluations, summary.evaluations);
  }
  return tally;
}

void add_rows(const std::string& group, std::span<const Frame> conditions, const EquationSystem& system,
              std::deque<Method>& methods, TextTable& table) {
  std::vector<Work> works;
  works.reserve(methods.size());
  for (Method& method : methods) {
    works.emplace_back([&] {
      for (int repeat = 0; repeat < repeats; ++repeat) {
        for (const Frame& condition : conditions) method.solve(condition);
      }
    });
  }
  const std::vector<double> seconds = least_cpu_seconds_in_turns(works, rounds);
  const auto count = static_cast<double>(conditions.size());
  for (std::size_t k = 0; k < methods.size(); ++k) {
    const Tally tally = tally_of(methods[k], system, conditions);
    table.add_row({k == 0 ? concat(conditions.size(), " ", group) : "", methods[k].name, concat(tally.solved),
                   concat(tally.right), rounded_digits(static_cast<double>(tally.evaluations) / count, 3),
                   concat(tally.most_evaluations), microseconds(seconds[k] / count / repeats),
                   rounded_digits(seconds[k] / seconds.front(), 2)});
  }
}

ExitStatus run() {
  const std::string folder = concat(SETTLE_SOURCE_DIR, "/generated-examples/evaporator/");
  const ScopedGraph graph;
  Library library;
  library.add_path(folder + "Evaporator.mo");
  const FlatModel model = flatten(library, "", {}, Calls::inlined).model;
  const EquationSystem system = at_rest(model).system;
  const SteadyProgram steady = lower_steady_state(model);
  const std::vector<Frame> conditions = read_conditions(model, steady.program, folder + "conditions.csv");

  std::deque<Method> methods;
  for (const auto& [name, strategy] : {std::pair{"flat", Strategy::flat},
                                       {"blocks", Strategy::blocks},
                                       {"hierarchical", Strategy::hierarchical},
                                       {"auto", Strategy::automatic}}) {
    methods.emplace_back(name, model, steady, strategy);
  }
  std::vector<Align> columns(8, Align::right);
  columns[0] = columns[1] = Align::left;
  TextTable table(columns);
  table.add_row({"conditions", "solver", "solved", "right", "evaluations", "at most", "µs a case", "over flat"});
  add_rows("nominal", std::span(conditions).first(nominal_conditions), system, methods, table);
  add_rows("overloaded", std::span(conditions).subspan(nominal_conditions), system, methods, table);
  write_output(table.to_text());
  return ExitStatus::answered;
}

}  // namespace
}  // namespace settle::benchmark

int main() { return settle::run_reporting_errors(settle::benchmark::run); }
