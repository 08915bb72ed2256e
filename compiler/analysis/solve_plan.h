#pragma once
#include <variant>
#include <vector>

#include "runtime/model/blocks.h"

namespace settle {

/// An equation that gives an unknown directly.
struct Assignment {
  Unknown unknown;
  Equation equation;
  Expr value;
  /// Where it is false, `value` does not satisfy the equation: x = y^2 solves sqrt(x) = y only for y >= 0.
  /// The literal 1 if a finite `value` is enough, which it always is inside a loop.
  Expr requirement;
  /// It and its neighbours solve their equations together, and the first of them has the requirement for all.
  bool is_closed_form = false;
};

/// Rouquette's kinds of feedback, and the case of one equation that cannot be solved for its unknown.
enum class Feedback { indirect, simple, nested, aggregate, complex };

struct Loop;
using Step = std::variant<Assignment, Loop>;

/// Searches for `tears` until `residuals` hold. Each trial runs `steps`, which give the loop's other unknowns.
struct Loop {
  Feedback feedback = Feedback::simple;
  std::vector<Unknown> tears;
  std::vector<Step> steps;
  std::vector<Equation> residuals;  ///< as many as `tears`; number k depends on tear k
  LoopMethod method = LoopMethod::automatic;
};

/// Every equation appears once: as an assignment, a residual or an alias.
struct SolvePlan {
  std::vector<Step> steps;     ///< in solving order
  std::vector<Alias> aliases;  ///< after all steps
};

/// Which blocks may be solved in closed form. A root that is followed through time must not be traded for another.
enum class ClosedForms { all, of_only_roots };

/// Removes aliases, orders the equations, and decomposes each loop into its feedback tree. The same model gives the
/// same plan. Throws InputError if the system is structurally singular, or the modeller's tearing cannot be followed.
[[nodiscard]] SolvePlan plan_solution(const FlatModel& model, const EquationSystem& system,
                                      ClosedForms closed_forms = ClosedForms::all);
/// The same for a system that is sorted already. A block becomes one step, or a step for each unknown in closed form.
[[nodiscard]] SolvePlan plan_solution(const FlatModel& model, const SortedSystem& sorted,
                                      ClosedForms closed_forms = ClosedForms::all);

/// What `loop` searches for on its own level.
[[nodiscard]] std::vector<Expr> tear_atoms(const Loop& loop);

/// All that `steps` give or search for.
[[nodiscard]] std::vector<Expr> unknowns_of(std::span<const Step> steps);

/// What the loops among `steps` search for, on all levels.
[[nodiscard]] std::vector<Expr> iterated_atoms(std::span<const Step> steps);

}  // namespace settle
