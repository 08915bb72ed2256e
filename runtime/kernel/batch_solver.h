#pragma once
#include <memory>
#include <span>

#include "runtime/model/settings.h"
#include "runtime/program/simulator.h"
#include "runtime/steady/ladder.h"

namespace settle {

/// `warned` has converged too, but breaks an assertion of level warning.
enum class CaseStatus : unsigned char { converged, failed, assertion_violated, warned };

/// Solves many steady states that differ in a few parameters: one in each SIMD lane by the plan, and on the ladder
/// where a lane fails or `Screen` has doubts. Every case begins at the start values, so none depends on another. Each
/// thread needs its own.
class BatchSolver {
 public:
  /// Lanes pay only if they are filled.
  enum class Width { widest, single };

  /// `simulator` must outlive it, and have fetched its steady program. `varied` are settable symbols, and `columns`
  /// any.
  BatchSolver(const Simulator& simulator, const Settings& settings, std::span<const Expr> varied,
              std::span<const Expr> columns, Strategy strategy, Width width = Width::widest);
  ~BatchSolver();

  /// `cases` has a row of `varied` for each status, and `values` gets a row of `columns`; a failed one's is NaN.
  void solve(std::span<const double> cases, std::span<CaseStatus> statuses, std::span<double> values);

  /// The same, but instead of rows it widens `low` and `high` to hold each column of the converged cases.
  void summarize(std::span<const double> cases, std::span<CaseStatus> statuses, std::span<double> low,
                 std::span<double> high);

  /// How many cases have gone to the ladder so far.
  [[nodiscard]] std::size_t ladder_count() const;

 private:
  class Cases;
  std::unique_ptr<Cases> cases_;
};

[[nodiscard]] constexpr bool has_converged(CaseStatus status) {
  return status == CaseStatus::converged || status == CaseStatus::warned;
}

}  // namespace settle
