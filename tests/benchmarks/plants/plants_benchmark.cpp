// How far and how tightly envelopes are proved for everyday plants and the nonlinear problems of ARCH-COMP.
#include <algorithm>
#include <cmath>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "compiler/driver/process.h"
#include "compiler/flatten/flatten.h"
#include "runtime/envelope/uncertain_model.h"
#include "runtime/expression/graph.h"
#include "runtime/io/output.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"
#include "tests/benchmarks/measure.h"
#include "tests/io/scratch_folder.h"

namespace settle::benchmark {
namespace {

using Assignments = std::vector<std::string>;

struct Subject {
  std::string file;                       ///< under tests/benchmarks, without `.mo`
  std::vector<Assignments> cases = {{}};  ///< a row each

  [[nodiscard]] std::string name() const { return std::filesystem::path(file).filename(); }
};

std::vector<Subject> subjects() {
  return {{"plants/everyday/SampledOven"},
          {"plants/everyday/BuckConverter"},
          {"plants/everyday/Refrigerator"},
          {"plants/everyday/WaterTower"},
          {"plants/everyday/GearedDrive"},
          {"plants/everyday/SliderCrank"},
          {"plants/everyday/EnzymeKinetics"},
          {"plants/everyday/ActivatedSludge"},
          {"plants/everyday/PumpedTanks"},
          {"plants/everyday/CruiseControl"},
          {"plants/everyday/Autopilot"},
          {"plants/everyday/SpringChain"},
          {"plants/everyday/Distillation"},
          {"plants/everyday/FurnaceWall"},
          {"plants/arch/ProductionDestruction", {{"x0=9.5:10", "a=0.3"}, {"x0=9.98", "a=0.296:0.304"}, {}}},
          {"plants/arch/CoupledVanDerPol"},
          {"envelope/LaubLoomis", {{"W=0.01"}, {"W=0.05"}, {"W=0.1"}}},
          {"plants/arch/Quadrotor", {{"W=0.1"}, {"W=0.4"}, {"W=0.8"}}},
          {"plants/arch/LotkaVolterra"},
          {"plants/arch/SpaceRendezvous"},
          {"plants/arch/Robertson", {{"beta=100", "gamma=1e3"}, {"gamma=1e5"}, {"gamma=1e7"}}}};
}

struct Row {
  std::string model;
  std::string states = "-";
  std::string uncertain = "-";
  std::string proved = "-";
  std::string worst_ratio = "-";
  std::string last_ratio = "-";
  std::string verdicts = "-";
  std::string seconds = "-";
};

void write(const Row& row) {
  std::vector cells{row.model,       row.states,     row.uncertain, row.proved,
                    row.worst_ratio, row.last_ratio, row.verdicts,  row.seconds};
  for (std::string& cell : cells) std::ranges::replace(cell, '|', '/');
  write_output(concat("| ", join(cells, " | "), " |\n"));
}

double width_of(const nlohmann::json& range) {
  const bool is_bounded = range.is_array() && range[0].is_number() && range[1].is_number();
  return is_bounded ? range[1].get<double>() - range[0].get<double>() : Interval::infinity;
}

enum class Times { all, last };

/// The worst outer width over the inner one, except where hardly anything is uncertain. If that is so everywhere, as
/// for a start from one point, it is the widest outer range instead.
std::string width_ratio(const nlohmann::json& answer, const std::vector<std::string>& states, Times times) {
  double worst = 0;
  double widest = 0;
  for (const auto& [name, outer] : answer.at("outer").items()) {
    if (outer.empty() || std::ranges::count(states, name) == 0) continue;
    for (std::size_t k = times == Times::all ? 0 : outer.size() - 1; k < outer.size(); ++k) {
      const double reached = width_of(answer.at("inner").at(name).at(k));
      if (reached > 1e-5 && std::isfinite(reached)) worst = std::max(worst, width_of(outer[k]) / reached);
      widest = std::max(widest, width_of(outer[k]));
    }
  }
  return worst > 0 ? rounded_digits(worst, 4) : "width " + rounded_digits(widest, 2);
}

void add_answer(const nlohmann::json& answer, const std::vector<std::string>& states, Row& row) {
  if (answer.at("complete").get<bool>()) {
    row.proved = "to the end";
    row.last_ratio = width_ratio(answer, states, Times::last);
  } else {
    row.proved = concat("to ", rounded_digits(answer.at("reached").get<double>(), 3), ": ",
                        answer.at("obstacle").get<std::string>());
  }
  if (answer.at("time").size() > 1) row.worst_ratio = width_ratio(answer, states, Times::all);
  std::vector<std::string> verdicts;
  for (const nlohmann::json& each : answer.at("assertions")) verdicts.push_back(each.at("verdict").get<std::string>());
  if (!verdicts.empty()) row.verdicts = join(verdicts, ", ");
}

/// Throws InputError if the model is refused.
void measure(const FlatModel& model, const std::string& program, const Assignments& assignments, Row& row) {
  const UncertainModel uncertain = make_uncertain_model(model, parse_settings(model, assignments), {}, 0);
  row.states = concat(uncertain.states.size());
  row.uncertain = concat(uncertain.numbers.size());
  if (!uncertain.inputs.empty()) row.uncertain += " and " + counted(uncertain.inputs.size(), "input");

  const ScratchFolder folder;
  Command command{program, "envelope", "--points=21", "--time-limit=20", "--json"};
  for (const std::string& assignment : assignments) command.push_back("--set=" + assignment);
  const Surroundings files{.output = folder.path() + "/answer", .errors = folder.path() + "/errors"};
  int status = 0;
  row.seconds = rounded_digits(cpu_seconds_of([&] { status = run_process(command, files); }), 3);

  const nlohmann::json answer = nlohmann::json::parse(read_file(files.output), nullptr, false);
  if (answer.contains("outer")) {
    add_answer(answer, names_of(model, uncertain.states), row);
  } else {
    const std::string errors = read_file(files.errors);
    row.proved = concat("no answer, status ", status, ": ", errors.substr(0, errors.find('\n')));
  }
}

void measure(const Subject& subject) {
  const ScopedGraph graph;
  const ScratchFolder folder;
  const std::string source = concat(SETTLE_SOURCE_DIR, "/tests/benchmarks/", subject.file, ".mo");
  const std::string program = folder.path() + "/simulator";
  run_or_throw({SETTLE_PROGRAM, "build", source, "--cpu=native", "-o", program});
  Library library;
  library.add_path(source);
  const FlatModel model = flatten(library, "", {}, Calls::inlined).model;
  for (const Assignments& assignments : subject.cases) {
    Row row{assignments.empty() ? subject.name() : concat(subject.name(), " ", join(assignments, " "))};
    try {
      measure(model, program, assignments, row);
    } catch (const InputError& error) {
      row.proved = "refused: " + error.diagnostics().front().message;
    }
    write(row);
  }
}

ExitStatus run(const std::vector<std::string>& names) {
  std::vector<Subject> chosen;
  const std::vector<Subject> all = subjects();
  for (const std::string& name : names) {
    const auto found = std::ranges::find(all, name, &Subject::name);
    if (found == all.end()) throw UsageError(concat("there is no model '", name, "' in this benchmark"));
    chosen.push_back(*found);
  }
  if (names.empty()) chosen = all;
  write({"model", "states", "uncertain numbers", "proved", "worst ratio", "ratio at the end", "verdict", "CPU s"});
  write({"---", "---:", "---:", "---", "---:", "---:", "---", "---:"});
  for (const Subject& subject : chosen) measure(subject);
  return ExitStatus::answered;
}

}  // namespace
}  // namespace settle::benchmark

int main(int count, char** arguments) {
  return settle::run_reporting_errors([&] { return settle::benchmark::run({arguments + 1, arguments + count}); });
}
