#include "runtime/simulate/initialization.h"

#include <cmath>

#include "runtime/dynamics/initial_system.h"
#include "runtime/simulate/instant.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// With its relations free, a loop finds the root that its start values or its homotopy lead to. Held, it would find
/// that of whichever branch is tried first.
bool guess_without_holding(const FlatModel& model, const DynamicSystem& dynamic, EquationSystem system, Point& point) {
  if (dynamic.switches.empty()) return false;
  ExprMap<Expr> released;
  Rewriter release = substitution(released);
  Rewriter at_start = initial_rewriter(model, dynamic);
  for (const Switch& each : dynamic.switches) released.emplace(each.held, release(at_start(each.now)));
  for (Equation& equation : system.equations)
    equation = {release(equation.left), release(equation.right), equation.origin};
  Point guess = point;
  if (!Ladder(model, system, {.homotopy_first = true}).solve(guess).converged) return false;
  point = std::move(guess);
  return true;
}

void check_surplus(const FlatModel& model, const InitialSystem& initial, const Point& point) {
  for (const Equation& equation : initial.surplus) {
    const double left = evaluate(equation.left, point);
    const double right = evaluate(equation.right, point);
    if (std::abs(left - right) <= 1e-9 * (std::abs(left) + std::abs(right)) + 1e-12) continue;
    const Origin& origin = model.origins[equation.origin];
    throw InputError(origin.place,
                     concat("the initial condition '", origin.text, "' contradicts the other equations, which make it ",
                            rounded_digits(left), " = ", rounded_digits(right)),
                     "remove it, or another initial equation or fixed = true");
  }
}

}  // namespace

std::optional<Diagnostic> explain_restless(const FlatModel& model, const Switches& switches) {
  const Switch* const restless = switches.restless();
  if (restless == nullptr) return std::nullopt;
  return Diagnostic{
      .place = model.origins[restless->origin].place,
      .message = concat("'", to_modelica(model, restless->held[0]), "' changes whichever value it is given"),
      .help = "the equations may have no solution here"};
}

std::optional<Diagnostic> initialize(FlatModel& model, const DynamicSystem& dynamic, Switches& switches, Point& point) {
  const InitialSystem initial = initial_system(model, dynamic);
  point.set(settle::initial(), 1);
  point.set(terminal(), 0);
  point.set(dynamic.leniency, 0);
  for (const Expr sample : dynamic.samples) point.set(sample, 0);
  const auto remember = [&] {
    Rewriter at_start = initial_rewriter(model, dynamic);
    for (const Memory& memory : dynamic.memories) point.set(memory.atom, evaluate(at_start(memory.atom), point));
  };

  std::optional<Diagnostic> failure;
  // `min` and `max` choose the root. Only if there is none within them may a value lie outside.
  for (const EquationSystem& system : {initial.system, without_limits(initial.system)}) {
    for (const Unknown& unknown : system.unknowns) {
      point.set(unknown.atom, unknown.start.exists() ? evaluate(unknown.start, point) : 0);
    }
    const bool has_guess = guess_without_holding(model, dynamic, system, point);
    remember();
    switches.set_all(point);
    Ladder ladder(model, system, {.homotopy_first = true});
    const auto solve = [&] {
      const bool is_solved = (has_guess ? ladder.solve_from_guess(point) : ladder.solve(point)).converged;
      remember();
      return is_solved;
    };
    if (switches.settle(point, solve)) {
      check_surplus(model, initial, point);
      return std::nullopt;
    }
    if (!failure) failure = explain_restless(model, switches).value_or(ladder.explain_failure());
  }
  return failure;
}

}  // namespace settle
