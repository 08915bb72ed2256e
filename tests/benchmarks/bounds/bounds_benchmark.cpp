// How long proved ranges take, and how close they come to the ranges that were reached.
#include <chrono>

#include "compiler/flatten/flatten.h"
#include "runtime/bounds/steady_bounds.h"
#include "runtime/expression/graph.h"
#include "runtime/io/output.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"
#include "tests/benchmarks/measure.h"

namespace settle::benchmark {
namespace {

double worst_gap(const SteadyBounds& bounds) {
  double worst = 0;
  for (const SymbolRange& range : bounds.modes.at(0).ranges) {
    worst = max(worst, range.inner.is_empty() ? Interval::infinity : range.outer.width() / range.inner.width() - 1);
  }
  return worst;
}

std::vector<std::string> measure(const std::string& name, double gap) {
  const ScopedGraph graph;
  Library library;
  library.add_path(concat(SETTLE_SOURCE_DIR, "/tests/benchmarks/bounds/", name, ".mo"));
  const FlatModel model = flatten(library, "", {}, Calls::inlined).model;
  SteadyBounds bounds;
  const auto start = std::chrono::steady_clock::now();
  const double seconds = cpu_seconds_of([&] { bounds = bound_steady_states(model, {}, {.gap = gap}); });
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  return {name,
          rounded_digits(100 * gap, 2),
          rounded_digits(100 * worst_gap(bounds), 2),
          concat(bounds.boxes),
          rounded_digits(seconds, 2),
          rounded_digits(elapsed.count(), 2)};
}

ExitStatus run() {
  TextTable table({Align::left, Align::right, Align::right, Align::right, Align::right, Align::right});
  table.add_row({"model", "gap asked, %", "worst gap, %", "boxes", "CPU s", "clock s"});
  table.add_row(measure("PipeBridge", 0.01));
  table.add_row(measure("ResistorLadder", 0.01));
  table.add_row(measure("UncertainColumn", 0.05));
  write_output(table.to_text());
  return ExitStatus::answered;
}

}  // namespace
}  // namespace settle::benchmark

int main() { return settle::run_reporting_errors(settle::benchmark::run); }
