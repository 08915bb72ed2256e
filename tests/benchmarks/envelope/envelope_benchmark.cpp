// How tight envelopes are, and how long they take in Y: the time of 1,000 ordinary simulations of the same model.
#include <algorithm>
#include <nlohmann/json.hpp>

#include "compiler/driver/process.h"
#include "compiler/flatten/flatten.h"
#include "runtime/expression/graph.h"
#include "runtime/io/output.h"
#include "runtime/io/table.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"
#include "tests/benchmarks/envelope/cvode_runs.h"
#include "tests/benchmarks/other_build.h"
#include "tests/io/scratch_folder.h"

namespace settle::benchmark {
namespace {

struct Question {
  double stop;
  int points;
  double gap;
  std::vector<std::string> assignments = {};
};

struct Subject {
  std::string name;
  std::vector<Question> questions;
};

std::vector<Subject> subjects() {
  return {{"DrainingTank", {{8, 9, 0.02}, {16, 17, 0.1}}},
          {"ConnectedTanks", {{40, 21, 0.02}}},
          {"VanDerPol", {{7, 15, 0.02}}},
          {"CstrFeed", {{10, 21, 0.02}}},
          {"DiodeLoop", {{10, 21, 0.05}}},
          {"LaubLoomis", {{20, 21, 0.05, {"W=0.01"}}, {20, 21, 0.1, {"W=0.05"}}, {20, 21, 0.3, {"W=0.1"}}}}};
}

double width_of(const nlohmann::json& range) {
  const bool is_bounded = range.is_array() && range[0].is_number() && range[1].is_number();
  return is_bounded ? range[1].get<double>() - range[0].get<double>() : Interval::infinity;
}

/// Over all variables and times, except where hardly anything is uncertain.
std::string worst_width_ratio(const nlohmann::json& answer) {
  if (!answer.at("complete").get<bool>()) return "incomplete";
  double worst = 1;
  for (const auto& [name, outer] : answer.at("outer").items()) {
    for (std::size_t k = 0; k < outer.size(); ++k) {
      const double reached = width_of(answer.at("inner").at(name).at(k));
      if (reached > 1e-5) worst = max(worst, width_of(outer[k]) / reached);
    }
  }
  return rounded_digits(worst, 4);
}

Command words_for(const Question& question) {
  Command words{"envelope", concat("--stop=", question.stop), concat("--points=", question.points),
                concat("--gap=", question.gap)};
  for (const std::string& assignment : question.assignments) words.push_back("--set=" + assignment);
  return words;
}

/// Adds a row, and gives the time in Y.
double measure(const FlatModel& model, const std::string& program, const Question& question, TextTable& table) {
  const ScratchFolder folder;
  std::vector<double> times(question.points);
  for (int k = 0; k < question.points; ++k) times[k] = question.stop * k / (question.points - 1);
  const UncertainModel uncertain = make_uncertain_model(model, parse_settings(model, question.assignments), {}, 0);

  const Command command = Command{program} + words_for(question) + Command{"--json"};
  const Surroundings files{.output = folder.path() + "/answer", .errors = folder.path() + "/errors"};
  const Work envelope = [&] {
    const int status = run_process(command, files);
    // An envelope that ends early has the status 3, and is reported as such.
    if (status != 0 && status != 3)
      throw EnvironmentError(concat(join(command, " "), " failed:\n", read_file(files.errors)));
  };
  const std::vector<double> seconds =
      least_cpu_seconds_in_turns({cvode_runs(model, uncertain, times, 1000, folder.path()), envelope}, 3);

  table.add_row({concat(model.name, " ", join(question.assignments, " ")), concat(question.stop),
                 rounded_digits(1 + question.gap, 3), worst_width_ratio(nlohmann::json::parse(read_file(files.output))),
                 rounded_digits(seconds[0], 3), rounded_digits(seconds[1], 3),
                 rounded_digits(seconds[1] / seconds[0], 3)});
  return seconds[1] / seconds[0];
}

/// The geometric mean of its times in Y.
double measure(const Subject& subject, TextTable& table, OtherBuild& other) {
  const ScopedGraph graph;
  const ScratchFolder folder;
  const std::string source = concat(SETTLE_SOURCE_DIR, "/tests/benchmarks/envelope/", subject.name, ".mo");
  const std::string program = folder.path() + "/simulator";
  run_or_throw({SETTLE_PROGRAM, "build", source, "--cpu=native", "-o", program});
  Library library;
  library.add_path(source);
  const FlatModel model = flatten(library, "", {}, Calls::inlined).model;
  double product = 1;
  for (const Question& question : subject.questions) {
    product *= measure(model, program, question, table);
    other.compare(concat(subject.name, " to ", question.stop, " ", join(question.assignments, " ")), source,
                  words_for(question));
  }
  return pow(product, 1 / static_cast<double>(subject.questions.size()));
}

ExitStatus run(std::vector<std::string> names) {
  OtherBuild other(names);
  std::vector<Subject> chosen;
  const std::vector<Subject> all = subjects();
  for (const std::string& name : names) {
    const auto found = std::ranges::find(all, name, &Subject::name);
    if (found == all.end()) throw UsageError(concat("there is no model '", name, "' in this benchmark"));
    chosen.push_back(*found);
  }
  if (names.empty()) chosen = all;
  TextTable table({Align::left, Align::right, Align::right, Align::right, Align::right, Align::right, Align::right});
  table.add_row({"model", "stop", "ratio asked", "outer over inner", "Y, CPU s", "envelope, CPU s", "in Y"});
  double product = 1;
  for (const Subject& subject : chosen) product *= measure(subject, table, other);
  const double mean = pow(product, 1 / static_cast<double>(chosen.size()));
  write_output(
      concat(table.to_text(), "geometric mean over the models: ", rounded_digits(mean, 3), " Y\n", other.report()));
  return ExitStatus::answered;
}

}  // namespace
}  // namespace settle::benchmark

int main(int count, char** arguments) {
  return settle::run_reporting_errors([&] { return settle::benchmark::run({arguments + 1, arguments + count}); });
}
