// How long verdicts for all time take.
#include <algorithm>

#include "compiler/flatten/flatten.h"
#include "runtime/app/variables.h"
#include "runtime/expression/graph.h"
#include "runtime/io/output.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"
#include "runtime/verify/verification.h"
#include "tests/benchmarks/measure.h"

namespace settle::benchmark {
namespace {

std::vector<std::string> measure(const char* file) {
  const ScopedGraph graph;
  Library library;
  library.add_path(concat(SETTLE_SOURCE_DIR, "/", file));
  const FlatModel model = flatten(library, "", {}, Calls::inlined).model;
  verifying::Verification result;
  const double seconds =
      cpu_seconds_of([&] { result = verifying::verify(model, {}, symbols_where(model, is_variable), 0, 600); });
  std::vector<std::string> verdicts(result.findings.size());
  std::ranges::transform(result.findings, verdicts.begin(), [](const auto& each) { return name_of(each.verdict); });
  return {model.name, concat(result.graph.states.size()), rounded_digits(seconds, 2), join(verdicts, ", ")};
}

ExitStatus run() {
  TextTable table({Align::left, Align::right, Align::right, Align::left});
  table.add_row({"model", "states", "CPU s", "verdicts"});
  table.add_row(measure("generated-examples/reactor/Reactor.mo"));
  table.add_row(measure("tests/benchmarks/verify/ThreeTanks.mo"));
  write_output(table.to_text());
  return ExitStatus::answered;
}

}  // namespace
}  // namespace settle::benchmark

int main() { return settle::run_reporting_errors(settle::benchmark::run); }
