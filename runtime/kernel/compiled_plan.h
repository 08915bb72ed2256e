#pragma once
#include <vector>

#include "runtime/kernel/plan_recorder.h"
#include "runtime/linear/fixed_lu.h"
#include "runtime/model/torn_loop.h"

namespace settle {

/// An outermost loop, with the tear variables of all its levels.
struct CompiledLoop {
  std::vector<int> tear_slots;
  std::vector<Search> searches;
  std::vector<Pattern::Entry> pattern;  ///< of the Jacobian, in the order that the kernel writes it
};

/// A generated plan: its machine code, and what that code's slots mean.
struct CompiledPlan {
  /// For each slot of a frame, the atom or the hoisted expression that it holds. Scratch slots have none.
  std::vector<Expr> meanings;
  std::vector<CompiledLoop> loops;
  std::vector<TornLoop> torn_loops;
  /// Those that are linked in, from the narrowest to the widest. None if the modeller asked for another method than
  /// theirs.
  std::vector<const Kernel*> kernels;

  /// For one case at a time, if there is one.
  [[nodiscard]] const Kernel* scalar_kernel() const;
  /// The widest that this CPU can run, if any. The environment's SETTLE_INSTRUCTIONS can name a narrower set.
  [[nodiscard]] const Kernel* widest_kernel() const;
};

/// The frame's first slots are the model's symbols, in order.
[[nodiscard]] CompiledPlan record_plan(const PlanFunctions& functions, int symbol_count);

}  // namespace settle
