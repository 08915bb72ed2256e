#pragma once
// Solves the cases of a sweep in chunks. A case always shares its batch of SIMD lanes with the same neighbours, so any
// thread, shard or rank makes the same row of it, to the last digit.
#include <functional>

#include "runtime/app/cases.h"
#include "runtime/app/shard.h"
#include "runtime/kernel/batch_solver.h"

namespace settle {

class Ranks;
struct SweepChunk;

/// What a chunk holds besides its tally.
enum class SweepProduct { ranges, numbers, csv };

struct Sweep {
  const Simulator& simulator;
  const Settings& settings;
  const Cases& cases;
  CaseRange wanted;           ///< all of the cases, or a shard
  std::vector<Expr> columns;  ///< any symbols: what is wanted of each case
  SweepProduct product = SweepProduct::csv;
  Strategy strategy = Strategy::automatic;
  int threads = 1;
  Ranks* ranks = nullptr;
  std::string command_line;  ///< the options that all ranks must agree on
  /// Gets every chunk, which then has its `values` whatever the product.
  std::function<void(const SweepChunk&)> observe = nullptr;

  [[nodiscard]] bool keeps_values() const { return product == SweepProduct::numbers || observe; }
};

/// The cases that ended in one way.
struct CaseCount {
  std::int64_t count = 0;
  std::int64_t first = 0;  ///< the number of the earliest, if there is one
};

struct SweepTally {
  std::int64_t cases = 0;
  CaseCount failed;
  CaseCount violated;
  CaseCount warned;  ///< solved, but an assertion of level warning does not hold
  /// For `SweepProduct::ranges`: of each column over the converged cases.
  std::vector<double> low;
  std::vector<double> high;

  [[nodiscard]] std::int64_t converged() const { return cases - failed.count - violated.count; }
  /// Adds cases that come after these.
  void add(const SweepTally& later);
};

struct SweepChunk {
  SweepTally tally;
  std::vector<CaseStatus> statuses;
  std::vector<double> cases;   ///< a row of `Cases::symbols()` for each status
  std::vector<double> values;  ///< if the sweep `keeps_values`: a row of columns for each; NaN where it failed
  std::string csv;             ///< for `SweepProduct::csv`: whole lines
};

using ChunkSink = std::function<void(const SweepChunk&)>;

/// The chunks numbered `first`, `first + step`, and so on.
struct ChunkTurns {
  int first = 0;
  int step = 1;
};

/// How many chunks hold the wanted cases.
[[nodiscard]] std::int64_t count_chunks(const Sweep& sweep);

/// Hands the chunks to `deliver` one at a time and in order.
void solve_chunks(const Sweep& sweep, ChunkTurns turns, const ChunkSink& deliver);

/// `converged`, `failed` or `violated`.
[[nodiscard]] std::string_view name_of(CaseStatus status);

}  // namespace settle
