// How long proved ranges take, and how close they come to the ranges that were reached.
#include <chrono>

#include "compiler/flatten/flatten.h"
#include "runtime/bounds/steady_bounds.h"
#include "runtime/expression/graph.h"
#include "runtime/io/output.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"
#include "tests/benchmarks/measure.h"
#include "tests/benchmarks/other_build.h"

namespace settle::benchmark {
namespace {

double worst_gap(const SteadyBounds& bounds) {
  double worst = 0;
  for (const SymbolRange& range : bounds.modes.at(0).ranges) {
    worst = max(worst, range.inner.is_empty() ? Interval::infinity : range.outer.width() / range.inner.width() - 1);
  }
  return worst;
}

std::vector<std::string> measure(const std::string& name, double gap, OtherBuild& other) {
  const std::string source = concat(SETTLE_SOURCE_DIR, "/tests/benchmarks/bounds/", name, ".mo");
  other.compare(name, source, {"bounds", concat("--gap=", gap)});
  const ScopedGraph graph;
  Library library;
  library.add_path(source);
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

ExitStatus run(std::vector<std::string> words) {
  OtherBuild other(words);
  if (!words.empty()) throw UsageError("the only option is --against=PROGRAM");
  TextTable table({Align::left, Align::right, Align::right, Align::right, Align::right, Align::right});
  table.add_row({"model", "gap asked, %", "worst gap, %", "boxes", "CPU s", "clock s"});
  table.add_row(measure("PipeBridge", 0.01, other));
  table.add_row(measure("ResistorLadder", 0.01, other));
  table.add_row(measure("UncertainColumn", 0.05, other));
  write_output(table.to_text() + other.report());
  return ExitStatus::answered;
}

}  // namespace
}  // namespace settle::benchmark

int main(int count, char** arguments) {
  return settle::run_reporting_errors([&] { return settle::benchmark::run({arguments + 1, arguments + count}); });
}
