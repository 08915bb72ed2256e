// The evaporator's single solve through the C++ API, beside the same cases one at a time in a built simulator.
#include <cstdlib>

#include "evaporator_model_api.h"
#include "runtime/io/output.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"
#include "tests/benchmarks/measure.h"
#include "tests/io/scratch_folder.h"

namespace settle::benchmark {
namespace {

constexpr int points = 1000;

void solve_grid(const models::evaporator_model::Model& model) {
  models::evaporator_model::Model::Parameters parameters;
  for (int row = 0; row < points; ++row) {
    parameters.speed = 2400 + 1000.0 * row / (points - 1);
    for (int column = 0; column < points; ++column) {
      parameters.Q1 = 2000 + 4000.0 * column / (points - 1);
      if (!model.steady(parameters).ok()) throw std::runtime_error("a case failed");
    }
  }
}

ExitStatus run() {
  const ScratchFolder folder;
  const std::string binary = folder.path() + "/evaporator";
  const std::string source = SETTLE_SOURCE_DIR "/generated-examples/evaporator/Evaporator.mo";
  run_or_throw({SETTLE_PROGRAM, "build", source, "-o", binary});
  ::setenv("SETTLE_INSTRUCTIONS", "scalar", 1);
  const models::evaporator_model::Model model;
  const std::vector<std::string> sweep{binary,
                                       "sweep",
                                       "--threads=1",
                                       "--summary",
                                       concat("--grid=speed=2400:3400:", points),
                                       concat("--grid=Q1=2000:6000:", points)};
  const std::vector<double> seconds =
      least_cpu_seconds_in_turns({[&] { run_or_throw(sweep); }, [&] { solve_grid(model); }}, 5);
  TextTable table({Align::left, Align::right, Align::right});
  table.add_row({"one case", "CPU µs", "ratio"});
  table.add_row({"inside the binary", microseconds(seconds[0] / points / points), "1"});
  table.add_row(
      {"through the API", microseconds(seconds[1] / points / points), rounded_digits(seconds[1] / seconds[0], 3)});
  write_output(table.to_text());
  return ExitStatus::answered;
}

}  // namespace
}  // namespace settle::benchmark

int main() { return settle::run_reporting_errors(settle::benchmark::run); }
