#pragma once
// The solvers that Settle is measured against. A new one is a function like `kinsol_with_klu`, and a line in the table
// in steady_benchmark.cpp.
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "tests/benchmarks/contender.h"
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

/// The fastest few of the setups that agree with Settle in the most cases, since a first timing cannot tell close ones
/// apart. Time spent on the other cases is not held against them. Throws if none agrees in any.
[[nodiscard]] std::vector<Contender> best_setups(const Peer& peer, const Problem& problem);

/// SUNDIALS KINSOL on the untorn system.
[[nodiscard]] std::vector<PeerSetup> kinsol_with_klu(const Problem& problem);

/// KINSOL on Settle's torn system, with KLU or a dense LU.
[[nodiscard]] std::vector<PeerSetup> kinsol_on_torn_system(const Problem& problem);

/// Powell's hybrid method from CMINPACK, on the untorn system.
[[nodiscard]] std::vector<PeerSetup> cminpack_hybrj(const Problem& problem);

}  // namespace settle::benchmark
