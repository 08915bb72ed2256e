#pragma once
// The solvers that Settle is measured against. A new one is a function like `kinsol_with_klu`, and a line in the table
// in steady_benchmark.cpp.
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "tests/benchmarks/problem.h"

namespace settle::benchmark {

/// A peer with one choice of its options.
struct PeerSetup {
  std::string options;
  std::vector<Expr> unknowns;
  /// Solves a case from the start values. Gives `unknowns`, valid until the next call, or nothing if it failed.
  std::function<std::span<const double>(const std::vector<double>& varied)> solve;
};

struct Peer {
  std::string name;
  /// Every choice of options worth trying.
  std::vector<PeerSetup> (*setups)(const Problem& problem);
};

struct PeerResult {
  std::string options;
  std::size_t unknowns = 0;
  std::size_t solved = 0;  ///< cases in which it agrees with Settle
  double seconds_per_case = 0;
};

/// The fastest of the setups that solve the most cases. Time spent on the other cases is not held against it.
[[nodiscard]] PeerResult best_result(const Peer& peer, const Problem& problem);

/// SUNDIALS KINSOL on the untorn system.
[[nodiscard]] std::vector<PeerSetup> kinsol_with_klu(const Problem& problem);

}  // namespace settle::benchmark
