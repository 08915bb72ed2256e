#pragma once
// Algebraic systems and their solving plans, in the slots and routines of a `Program`.
#include <string>
#include <vector>

#include "runtime/program/program.h"

namespace settle {

/// An attribute that was not given has a slot all the same: 0 for `start` and `nominal`, the largest double for `max`.
struct UnknownSlots {
  Slot slot = no_slot;
  Slot start = no_slot;
  Slot min = no_slot;
  Slot max = no_slot;
  Slot nominal = no_slot;
  int symbol = 0;  ///< the model's variable, for messages
  int order = 0;   ///< of its derivative; -1 for pre
  bool discrete = false;
};

/// `pipe[2].q`, `der(h)`, `pre(on)`.
[[nodiscard]] std::string name_of(const FlatModel& model, const UnknownSlots& unknown);
[[nodiscard]] std::vector<Slot> slots_of(std::span<const UnknownSlots> unknowns);

/// One level of a feedback tree. Its own tears come first, then those of each child's tree.
struct LoopLevel {
  int first = 0;
  int own_count = 0;
  int tree_count = 0;
  LoopMethod method = LoopMethod::automatic;
  std::vector<LoopLevel> children;
  /// The routines of its own formulas: one before each child, and one after the last, which ends in its residuals.
  /// A tree of one loop has none, as `PlanLoop::routine` serves.
  std::vector<int> stages = {};
  int code_number = -1;  ///< its place in `Code::loops`, if it is generated
};

/// An outermost loop, with the tear variables of all its levels.
struct PlanLoop {
  int routine = 0;  ///< from the tears to the loop's other unknowns and its residuals
  std::vector<UnknownSlots> tears;
  Slot residuals = no_slot;  ///< the first of as many as there are tears; the sizes of their terms follow them
  LoopLevel tree;
};

/// The quick way through a system: formulas, and Newton's method on the tear variables.
struct Plan {
  std::vector<PlanLoop> loops;
  std::vector<int> routines;       ///< one before each loop, and one after the last
  std::vector<Slot> requirements;  ///< the formulas solve their equations only where these hold
  std::string obstacle;            ///< why Newton's method cannot follow it, if it cannot; the ladder may still use it
};

/// For a plan that has an obstacle.
[[nodiscard]] Diagnostic warning_about_lanes(const FlatModel& model, const Plan& plan);

/// Equations that are solved together. The other forms of them are for single rungs of the ladder, or absent.
struct SystemBlock {
  static constexpr int absent = -1;

  int first = 0;  ///< among the system's unknowns, and its equations
  int count = 0;
  int loop = absent;         ///< in the plan
  int closed_form = absent;  ///< in `System::closed_forms`
  int logarithmic = absent;  ///< the first of its equations as log(gains) = log(losses)
  int blended = absent;      ///< the first of its equations with each `homotopy` blended by `System::blend`
};

/// An unknown that a formula in the others gives, and that is gone from the equations.
struct FormulaAlias {
  UnknownSlots unknown;
  int origin = 0;
};

/// Without its aliases, block by block in solving order.
struct System {
  std::vector<UnknownSlots> unknowns;
  std::vector<int> equations;
  std::vector<SystemBlock> blocks;
  std::vector<FormulaSet> closed_forms;  ///< the requirement, then a value for each unknown
  Slot blend = no_slot;

  int alias_formulas = 0;  ///< the routine for `formula_aliases`
  std::vector<FormulaAlias> formula_aliases;
  int alias_copies = 0;  ///< after it, the routine for the other names of each value

  Plan plan;  ///< without routines if none was made
};

/// Sorts equations that have no aliases into blocks, by their tables alone. Nothing if they are structurally singular.
[[nodiscard]] std::optional<System> sorted_system(const Program& program, std::span<const UnknownSlots> unknowns,
                                                  std::span<const int> equations);

/// An `assert`, or a `terminate`.
struct Notice {
  std::string message;
  int origin = 0;
  Severity severity = Severity::error;
};

}  // namespace settle
