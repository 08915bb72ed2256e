// How long `bounds --branch` takes on invented networks, and how close it comes to the ranges that were reached.
#include "compiler/flatten/flatten.h"
#include "runtime/bounds/steady_bounds.h"
#include "runtime/expression/graph.h"
#include "runtime/io/output.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"
#include "tests/benchmarks/measure.h"
#include "tests/benchmarks/networks/power_grid.h"

namespace settle::benchmark {
namespace {

constexpr double gap = 0.05;

/// As `Range::is_within` counts it.
double worst_gap(const Mode& mode) {
  double worst = 0;
  for (const SymbolRange& range : mode.ranges) {
    const double excess = range.outer.width() - range.inner.width() - Range::point_allowance;
    if (!(excess <= 0)) worst = range.inner.is_empty() ? Interval::infinity : max(worst, excess / range.inner.width());
  }
  return worst;
}

std::vector<std::string> measure(const std::string& title, Library& library, const std::string& name) {
  const ScopedGraph graph;
  const FlatModel model = flatten(library, name, {}, Calls::inlined).model;
  SteadyBounds bounds;
  const double seconds = cpu_seconds_of([&] { bounds = bound_branch(model, {}, {.gap = gap}); });
  return {title, concat(model.equations.size()), rounded_digits(100 * worst_gap(bounds.modes.at(0)), 2),
          concat(bounds.boxes), rounded_digits(seconds, 2)};
}

std::vector<std::string> measure_grid(const std::string& title, int buses, const std::string& uncertainty) {
  Library library;
  library.add_path(SETTLE_SOURCE_DIR "/generated-examples/network/Network.mo");
  library.add_source("Grid.mo",
                     concat(modelica_of(invent_grid(buses)), "model Uncertain ", uncertainty, " end Uncertain;"));
  return measure(concat(buses, " buses, ", title), library, "Uncertain");
}

std::vector<std::string> measure_mesh() {
  Library library;
  library.add_path(SETTLE_SOURCE_DIR "/tests/benchmarks/branch/PipeMesh.mo");
  return measure("pipe mesh, demand 20 %, head and wear", library, "");
}

std::string scales_within(double share) {
  const std::string range = concat("Settle.between(", 1 - share, ", ", 1 + share, ")");
  return concat("extends Grid(load = ", range, ", generation = ", range, ");");
}

ExitStatus run() {
  TextTable table({Align::left, Align::right, Align::right, Align::right, Align::right});
  table.add_row({"network", "equations", "worst gap, %", "pieces", "CPU s"});
  table.add_row(measure_grid("load and generation 5 %", 100, scales_within(0.05)));
  table.add_row(measure_grid("each load 5 %", 100,
                             "parameter Real factor[100] = {Settle.between(0.95, 1.05) for i in 1:100};"
                             "extends Grid(bus(load = factor));"));
  table.add_row(measure_grid("load and generation 0.5 %", 1000, scales_within(0.005)));
  table.add_row(measure_mesh());
  write_output(table.to_text());
  return ExitStatus::answered;
}

}  // namespace
}  // namespace settle::benchmark

int main() { return settle::run_reporting_errors(settle::benchmark::run); }
