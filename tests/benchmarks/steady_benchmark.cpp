// The generated examples in the race of sweep_race.h.
// Usage: benchmark_steady [NAME...]
#include <algorithm>
#include <cmath>

#include "compiler/flatten/flatten.h"
#include "runtime/expression/graph.h"
#include "runtime/io/output.h"
#include "runtime/support/text.h"
#include "tests/benchmarks/measure.h"
#include "tests/benchmarks/sweep_race.h"
#include "tests/io/scratch_folder.h"

namespace settle::benchmark {
namespace {

struct Example {
  std::string name;  ///< of its folder in generated-examples
  std::string file;
  std::vector<Axis> grid;
};

std::vector<Example> examples() {
  return {
      {"evaporator", "Evaporator.mo", {{"speed=2400:3400", 8}, {"d1=0.00055:0.00075", 8}, {"Q1=2000:6000", 32}}},
      {"pipes", "Pipes.mo", {{"towerLevel=85:99", 16}, {"load=0.2:2.5", 32}}},
      {"column", "Column.mo", {{"z=0.4:0.6", 16}, {"V=3.1:3.3", 32}}},
      {"ieee14", "Ieee14.mo", {{"P2=0:100", 16}, {"load=0.5:3", 32}}},
  };
}

/// The first is the baseline.
std::vector<Peer> peers() {
  return {{"KINSOL with KLU", kinsol_with_klu},
          {"KINSOL, torn", kinsol_on_torn_system},
          {"CMINPACK hybrj", cminpack_hybrj}};
}

/// `products` are those of each solver's speeds over the examples.
void measure(const Example& example, TextTable& table, Speeds& products) {
  const std::string file = concat(SETTLE_SOURCE_DIR, "/generated-examples/", example.name, "/", example.file);
  const ScratchFolder folder;
  const std::string simulator = folder.path() + "/simulator";
  run_or_throw({SETTLE_PROGRAM, "build", file, "-o", simulator});

  const ScopedGraph graph;
  Library library;
  library.add_path(file);
  const FlatModel model = flatten(library, "", {}, Calls::inlined).model;
  const Speeds speeds = race_sweep({example.name, model, simulator, example.grid, folder.path()}, peers(), table);
  products.resize(speeds.size(), {"", 1});
  for (std::size_t k = 0; k < speeds.size(); ++k)
    products[k] = {speeds[k].first, products[k].second * speeds[k].second};
}

ExitStatus run(const std::vector<std::string>& names) {
  std::vector<Example> chosen = examples();
  if (!names.empty()) {
    std::erase_if(chosen, [&](const Example& example) { return std::ranges::count(names, example.name) == 0; });
    if (chosen.size() != names.size()) throw UsageError(concat("not all of ", list_in_words(names), " are examples"));
  }
  TextTable table = table_of_races();
  Speeds products;
  for (const Example& example : chosen) {
    write_message(concat("measuring ", example.name, "\n"));
    measure(example, table, products);
  }
  for (std::size_t i = 0; i < products.size(); ++i) {
    const double mean = std::pow(products[i].second, 1 / static_cast<double>(chosen.size()));
    table.add_row({i == 0 ? "geometric mean" : "", products[i].first, "", "", "", rounded_digits(mean, 3)});
  }
  write_output(table.to_text());
  return ExitStatus::answered;
}

}  // namespace
}  // namespace settle::benchmark

int main(int count, char** words) {
  return settle::run_reporting_errors([&] { return settle::benchmark::run({words + 1, words + count}); });
}
