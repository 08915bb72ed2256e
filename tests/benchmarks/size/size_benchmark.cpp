// How the cost of `settle check` grows with a model's size. The model is a rod that conducts heat, written in three
// ways.
#include <sys/resource.h>

#include "runtime/io/output.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"
#include "tests/benchmarks/measure.h"
#include "tests/io/scratch_folder.h"

namespace settle::benchmark {
namespace {

std::string as_loop(int equations) {
  return concat("model Rod\n  parameter Integer n = ", equations, ";", R"mo(
  parameter Real rate(unit = "1/s") = 2;
  Real T[n](each unit = "K", each start = 290);
equation
  der(T[1]) = rate*(300 - T[1]);
  for i in 2:n loop
    der(T[i]) = rate*(T[i - 1] - T[i]);
  end for;
end Rod;)mo");
}

std::string as_components(int equations) {
  constexpr int equations_per_slice = 5;
  return concat("model Rod\n  parameter Integer n = ", equations / equations_per_slice, ";", R"mo(
  import Modelica.Units.SI;
  connector Face
    SI.Temperature T;
    flow SI.HeatFlowRate Q;
  end Face;
  model Slice
    parameter SI.ThermalConductance G = 1;
    parameter SI.HeatCapacity C = 2;
    Face left, right;
    SI.Temperature T;
  equation
    left.Q = G*(left.T - T);
    right.T = T;
    C*der(T) = left.Q + right.Q;
  end Slice;
  Slice slice[n];
equation
  for i in 2:n loop
    connect(slice[i - 1].right, slice[i].left);
  end for;
end Rod;)mo");
}

std::string line_by_line(int equations) {
  std::string text = "model Rod\n  parameter Real rate(unit = \"1/s\") = 2, T0(unit = \"K\") = 300;\n";
  for (int i = 1; i <= equations; ++i) text += concat("  Real T", i, "(unit = \"K\", start = 290);\n");
  text += "equation\n";
  for (int i = 1; i <= equations; ++i) text += concat("  der(T", i, ") = rate*(T", i - 1, " - T", i, ");\n");
  return text + "end Rod;\n";
}

double seconds_to_check(const std::string& model) {
  const ScratchFolder folder;
  const std::string file = folder.file("Rod.mo", model);
  return least_cpu_seconds([&] { run_or_throw({SETTLE_PROGRAM, "check", file}); });
}

/// Of the largest run so far.
long peak_megabytes() {
  rusage usage{};
  ::getrusage(RUSAGE_CHILDREN, &usage);
  return usage.ru_maxrss / 1024;
}

ExitStatus run() {
  TextTable table({Align::left, Align::right, Align::right, Align::right, Align::right});
  table.add_row({"written as", "10,000 equations, s", "100,000 equations, s", "ratio", "peak MB so far"});
  for (const auto& [name, write] :
       {std::pair("a loop", &as_loop), {"connected components", &as_components}, {"single lines", &line_by_line}}) {
    const double small = seconds_to_check(write(10'000));
    const double large = seconds_to_check(write(100'000));
    table.add_row({name, rounded_digits(small, 2), rounded_digits(large, 2), rounded_digits(large / small, 2),
                   concat(peak_megabytes())});
  }
  write_output(table.to_text());
  return ExitStatus::answered;
}

}  // namespace
}  // namespace settle::benchmark

int main() { return settle::run_reporting_errors(settle::benchmark::run); }
