#pragma once
#include <memory>
#include <span>

#include "runtime/kernel/simulator.h"
#include "runtime/model/settings.h"
#include "runtime/steady/ladder.h"

namespace settle {

enum class CaseStatus : unsigned char { converged, failed, assertion_violated };

/// Solves many steady states that differ in a few parameters: one in each SIMD lane where the plan is compiled, and
/// on the ladder where a lane fails. Every case begins at the start values, so none depends on another.
/// Each thread needs its own, and a `Graph::Scope`.
class BatchSolver {
 public:
  /// Lanes pay only if they are filled.
  enum class Width { widest, single };

  /// `simulator` must outlive it. `varied` are settable symbols.
  BatchSolver(const Simulator& simulator, const Settings& settings, std::span<const Expr> varied, Strategy strategy,
              Width width = Width::widest);
  ~BatchSolver();

  /// The model's unknowns, in the order of declaration: the columns of a result.
  [[nodiscard]] std::span<const Expr> unknowns() const;

  /// `cases` has a row of `varied` for each status, and `values` gets a row of `unknowns()`; a failed one's is NaN.
  void solve(std::span<const double> cases, std::span<CaseStatus> statuses, std::span<double> values);

  /// The same, but instead of rows it widens `low` and `high` to hold each unknown of the converged cases.
  void summarize(std::span<const double> cases, std::span<CaseStatus> statuses, std::span<double> low,
                 std::span<double> high);

 private:
  class Cases;
  std::unique_ptr<Cases> cases_;
};

}  // namespace settle
