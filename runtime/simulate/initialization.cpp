#include "runtime/simulate/initialization.h"

#include <cmath>

#include "runtime/simulate/discrete_step.h"
#include "runtime/steady/ladder.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// With its relations free, a loop finds the root that its start values or its homotopy lead to. Held, it would find
/// that of whichever branch is tried first.
bool guess_without_holding(const FlatModel& model, const InitialSet& first, Ladder::Options options, Frame& frame) {
  if (!first.released) return false;
  Frame guess = frame;
  if (!Ladder(model, *first.released, guess, options).solve().converged) return false;
  frame = std::move(guess);
  return true;
}

void check_surplus(const InitialSet& first, Frame& frame) {
  const double* sides = frame.evaluate(first.surplus).data();
  for (const int number : first.surplus_origins) {
    const double left = *sides++;
    const double right = *sides++;
    if (std::abs(left - right) <= 1e-9 * (std::abs(left) + std::abs(right)) + 1e-12) continue;
    const Origin& origin = frame.program().origins[number];
    throw InputError(origin.place,
                     concat("the initial condition '", origin.text, "' contradicts the other equations, which make it ",
                            rounded_digits(left), " = ", rounded_digits(right)),
                     "remove it, or another initial equation or fixed = true");
  }
}

}  // namespace

std::optional<Diagnostic> explain_restless(const DynamicProgram& dynamics, const Switches& switches) {
  const SwitchSlots* const restless = switches.restless();
  if (restless == nullptr) return std::nullopt;
  return Diagnostic{.place = dynamics.program.origins[restless->origin].place,
                    .message = concat("'", restless->text, "' changes whichever value it is given"),
                    .help = "the equations may have no solution here"};
}

std::optional<Diagnostic> initialize(const FlatModel& model, const DynamicProgram& dynamics, Switches& switches,
                                     Frame& frame) {
  const InitialSet& first = dynamics.first_instant;
  frame[dynamics.initial] = 1;
  frame[dynamics.terminal] = 0;
  frame[dynamics.leniency] = 0;
  for (const SampleSlots& sample : dynamics.events.samples) frame[sample.slot] = 0;
  for (const CallSlots& call : dynamics.events.calls) {
    for (const Slot result : call.results) frame[result] = 0;
  }
  std::vector<bool> calls_made;
  const auto remember = [&] {
    frame.write(dynamics.events.memories, frame.evaluate(first.memories));
    // One at a time, as a delay's argument may hold an earlier one.
    for (std::size_t k = 0; k < dynamics.delays.each.size(); ++k)
      frame[dynamics.delays.each[k].held] = frame.evaluate(dynamics.delays.formulas)[3 * k];
  };

  std::optional<Diagnostic> failure;
  // `min` and `max` choose the root. Only if there is none within them may a value lie outside.
  for (const bool has_limits : {true, false}) {
    for (std::size_t k = 0; k < first.slots.size(); ++k) frame[first.slots[k]] = frame[first.starts[k]];
    const Ladder::Options options{.homotopy_first = true, .has_limits = has_limits};
    const bool has_guess = guess_without_holding(model, first, options, frame);
    remember();
    switches.set_all();
    Ladder ladder(model, first.system, frame, options);
    const auto solve = [&] {
      const bool is_solved = (has_guess ? ladder.solve_from_guess() : ladder.solve()).converged;
      remember();
      return is_solved;
    };
    if (solve_with_calls(dynamics.events, frame, calls_made, [&] { return switches.settle(solve); })) {
      check_surplus(first, frame);
      return std::nullopt;
    }
    if (!failure) failure = explain_restless(dynamics, switches).value_or(ladder.explain_failure());
  }
  return failure;
}

}  // namespace settle
