#pragma once
#include "runtime/envelope/box_formulas.h"
#include "runtime/verify/all_time_bounds.h"
#include "runtime/verify/allowance.h"

namespace settle::verifying {

/// Gathers the ranges of a model's variables over boxes, and which of its claims hold on all of them.
class ClaimJudge {
 public:
  /// The automaton is the model's. All three must outlive it.
  ClaimJudge(const UncertainModel& model, const inequalities::Automaton& automaton, Allowance& allowance);

  /// The box holds its branch of the loops. Where a claim is in doubt, it is cut into parts.
  void cover(const Box& box);
  /// The ranges of the claims' conditions during events.
  void cover_events(const Box& conditions);

  [[nodiscard]] AllTimeBounds bounds() const;

 private:
  [[nodiscard]] bool holds_on_parts(int row, const Box& box);

  const inequalities::Automaton& automaton_;
  Allowance& allowance_;
  inequalities::BoxFormulas outputs_;
  inequalities::LoopEncloser loop_;
  AllTimeBounds bounds_;
};

}  // namespace settle::verifying
