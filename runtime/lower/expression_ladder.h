#pragma once
#include <memory>

#include "runtime/expression/point.h"
#include "runtime/model/equation_system.h"
#include "runtime/steady/ladder.h"

namespace settle {

/// The ladder for a system that an engine has put together from expressions. It lowers the system, and interprets it.
class ExpressionLadder {
 public:
  enum class Purpose {
    steady_state,   ///< `system` is `model` at rest
    first_instant,  ///< see `Ladder::Options::homotopy_first`
  };

  /// `model` must outlive it. Throws InputError if the system is structurally singular.
  ExpressionLadder(const FlatModel& model, const EquationSystem& system, Purpose purpose);
  ~ExpressionLadder();

  /// As `Ladder::solve`. `point` holds what is known, and receives every unknown.
  SolveSummary solve(Point& point);
  [[nodiscard]] Diagnostic explain_failure() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace settle
