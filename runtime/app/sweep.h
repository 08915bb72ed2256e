#pragma once
// Solves the cases of a sweep in chunks. A chunk depends only on its number, so any thread, or any process that is
// given a range of the numbers, makes the same rows.
#include <functional>

#include "runtime/app/cases.h"
#include "runtime/kernel/batch_solver.h"

namespace settle {

/// What a chunk holds besides its tally.
enum class SweepProduct { ranges, numbers, csv };

struct Sweep {
  const Simulator& simulator;
  const Settings& settings;
  const Cases& cases;
  std::vector<Expr> columns;  ///< any symbols: what is wanted of each case
  SweepProduct product = SweepProduct::csv;
  Strategy strategy = Strategy::automatic;
  int threads = 1;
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
  std::vector<double> values;  ///< for `SweepProduct::numbers`: a row of columns for each; NaN where it failed
  std::string csv;             ///< for `SweepProduct::csv`: whole lines
};

/// Chunk numbers from `first` up to, but not including, `end`.
struct ChunkRange {
  std::int64_t first = 0;
  std::int64_t end = 0;
};

[[nodiscard]] ChunkRange all_chunks(const Sweep& sweep);

/// Hands the chunks to `deliver` one at a time and in order, and returns their total.
SweepTally run_sweep(const Sweep& sweep, ChunkRange chunks, const std::function<void(const SweepChunk&)>& deliver);

/// `converged`, `failed` or `violated`.
[[nodiscard]] std::string_view name_of(CaseStatus status);

}  // namespace settle
