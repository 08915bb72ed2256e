// A steam cycle on the standard library's IF97 water, in the race of sweep_race.h.
// Usage: benchmark_steam [LIBRARY_FOLDER], which holds the Modelica Standard Library. Without it, MODELICAPATH does.
#include <cstdlib>

#include "compiler/flatten/flatten.h"
#include "runtime/expression/graph.h"
#include "runtime/io/output.h"
#include "runtime/support/text.h"
#include "tests/benchmarks/sweep_race.h"
#include "tests/io/scratch_folder.h"

namespace settle::benchmark {
namespace {

ExitStatus run(const std::vector<std::string>& folders) {
  const std::string file = concat(SETTLE_SOURCE_DIR, "/tests/benchmarks/steam/SteamCycle.mo");
  const std::string name = "SteamCycle.Plant";
  const ScratchFolder scratch;
  const std::string simulator = scratch.path() + "/simulator";
  std::vector<std::string> build{SETTLE_PROGRAM, "build", file, "--model", name, "-o", simulator};
  build.insert(build.end(), {"--verbs=sweep", "--cpu=native"});
  const ScopedGraph graph;
  Library library;
  library.add_path(file);
  for (const std::string& folder : folders) {
    library.add_library_folder(folder);
    build.insert(build.end(), {"--library", folder});
  }
  if (const char* search_path = std::getenv("MODELICAPATH")) library.add_search_path(search_path);
  if (library.top_level("Modelica") == nullptr) {
    write_message(
        "The steam cycle is not measured: it needs the Modelica Standard Library. Give its folder as an argument, or "
        "in MODELICAPATH.\n");
    return ExitStatus::answered;
  }

  run_or_throw(build);
  const FlatModel model = flatten(library, name, {}, Calls::kept).model;
  const std::vector<Axis> grid{{"heat=140e6:300e6", 16}, {"T_cooling=278:303", 32}};
  const std::vector<Peer> peers{{"KINSOL with KLU", kinsol_with_klu}, {"KINSOL, torn", kinsol_on_torn_system}};
  TextTable table = table_of_races();
  race_sweep({"steam cycle", model, simulator, grid, scratch.path(), false}, peers, table);
  write_output(table.to_text());
  return ExitStatus::answered;
}

}  // namespace
}  // namespace settle::benchmark

int main(int count, char** words) {
  return settle::run_reporting_errors([&] { return settle::benchmark::run({words + 1, words + count}); });
}
