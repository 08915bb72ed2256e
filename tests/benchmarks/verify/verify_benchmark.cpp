// How long verdicts for all time take.
#include <algorithm>
#include <set>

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

std::vector<std::string> measure(const std::string& file) {
  const ScopedGraph graph;
  Library library;
  library.add_path(concat(SETTLE_SOURCE_DIR, "/", file));
  const FlatModel model = flatten(library, "", {}, Calls::inlined).model;
  verifying::Verification result;
  const double seconds =
      cpu_seconds_of([&] { result = verifying::verify(model, {}, symbols_where(model, is_variable), 0, 600); });
  std::set<std::string> verdicts;
  for (const verifying::Finding& each : result.findings) verdicts.emplace(name_of(each.verdict));
  std::vector<std::string> methods(result.invariant.methods.size());
  std::ranges::transform(result.invariant.methods, methods.begin(), [](auto each) { return name_of(each); });
  return {model.name,
          concat(result.model.states.size()),
          result.has_no_graph ? "none" : concat(result.graph.states.size()),
          rounded_digits(seconds, 2),
          join(std::vector(verdicts.begin(), verdicts.end()), ", "),
          join(methods, ", ")};
}

ExitStatus run() {
  TextTable table({Align::left, Align::right, Align::right, Align::right, Align::left, Align::left});
  table.add_row({"model", "state variables", "graph", "CPU s", "verdicts", "invariant set"});
  table.add_row(measure("generated-examples/reactor/Reactor.mo"));
  for (const char* name : {"ThreeTanks", "Exchanger", "TankChain", "Pipes", "Building", "Masses", "Motor"}) {
    table.add_row(measure(concat("tests/benchmarks/verify/", name, ".mo")));
  }
  write_output(table.to_text());
  return ExitStatus::answered;
}

}  // namespace
}  // namespace settle::benchmark

int main() { return settle::run_reporting_errors(settle::benchmark::run); }
