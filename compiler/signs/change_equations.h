#pragma once
// The linear equations for the sizes of the responses to one disturbance, at one stage.
//
// At rest the unknowns are the sensitivities of the steady state. At first, a variable that is k integrations from the
// disturbance moves as c*t^k/k!, and the unknowns are these c.
#include <functional>

#include "compiler/signs/branch_slopes.h"
#include "compiler/signs/interval_elimination.h"
#include "compiler/signs/walks.h"

namespace settle::signs {

class ChangeEquations {
 public:
  /// `typical` are the slopes at some point of the branch.
  ChangeEquations(const SignedGraph& graph, const Disturbance& disturbance, Stage stage, const BranchSlopes& branch,
                  const SlopeRanges& typical);

  /// Some slope has a sign and no size, as a band's.
  [[nodiscard]] bool is_partly_known() const { return is_partly_known_; }
  [[nodiscard]] bool may_be_singular() const { return eliminations_.empty(); }

  /// The signs that each variable's response can have, if the slopes are in these ranges.
  /// It tries one order of elimination after another until the signs are `enough`.
  [[nodiscard]] std::vector<Signs> signs_with(const SlopeRanges& slopes,
                                              const std::function<bool(std::span<const Signs>)>& enough);

 private:
  /// Where a coefficient or an offset comes from.
  struct Source {
    std::optional<int> formula;
    Interval limits;  ///< by its signs
  };

  void fill_in(const SlopeRanges& slopes);

  Stage stage_;
  LinearRows rows_;
  std::vector<Source> sources_;  ///< row by row: for each term, and then for the offset
  bool is_partly_known_ = false;
  std::vector<IntervalElimination> eliminations_;
};

}  // namespace settle::signs
