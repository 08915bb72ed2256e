#pragma once
// Steady states over a grid, one thread, each case from the start values: a built simulator beside general solvers.
#include <span>
#include <string>
#include <vector>

#include "runtime/io/table.h"
#include "tests/benchmarks/peer.h"

namespace settle::benchmark {

struct Axis {
  std::string range;
  int points;
};

struct SweptModel {
  std::string name;
  const FlatModel& model;
  std::string simulator;  ///< built from it
  std::vector<Axis> grid;
  std::string folder;       ///< for scratch files
  bool is_portable = true;  ///< otherwise it has lanes only for this CPU's widest instructions
};

/// Each solver's name, and its speed relative to the first peer's.
using Speeds = std::vector<std::pair<std::string, double>>;

/// With its heading.
[[nodiscard]] TextTable table_of_races();

/// Adds a row for each peer, and one for each set of instructions that the simulator can use here.
Speeds race_sweep(const SweptModel& swept, std::span<const Peer> peers, TextTable& table);

}  // namespace settle::benchmark
