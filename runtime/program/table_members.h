#pragma once
// The structs that a generated simulator keeps in its tables. The compiler's writer and the runtime's reader both go
// through their members in this order, and a struct that gains a member stops compiling here.
#include <tuple>

#include "runtime/program/dynamic_program.h"
#include "runtime/program/steady_program.h"

namespace settle {

/// What a built simulator knows of its model without reading the equations.
struct Outline {
  struct Name {
    std::string pattern;  ///< without the number after each `[` and `,`
    std::vector<int> subscripts;
    int declaration = 0;
  };
  struct StructuralValue {
    int symbol = 0;
    double value = 0;
  };

  std::string name;
  std::string description;
  Place place;
  std::vector<Declaration> declarations;
  std::vector<StructuralValue> structural_values;
  std::vector<Origin> origins;
  Experiment experiment;
  std::vector<TextParameter> texts;
  std::optional<Place> doubtful_decision;
  int variable_count = 0;  ///< a `Name` for each follows in the tables
};

// NOLINTBEGIN(bugprone-macro-parentheses): a type
#define SETTLE_MEMBERS(Type, ...)     \
  inline auto members_of(Type& all) { \
    auto& [__VA_ARGS__] = all;        \
    return std::tie(__VA_ARGS__);     \
  }
// NOLINTEND(bugprone-macro-parentheses)

SETTLE_MEMBERS(Place, file, line, column, length)
SETTLE_MEMBERS(Note, place, message)
SETTLE_MEMBERS(Diagnostic, place, message, notes, help, severity)
SETTLE_MEMBERS(Declaration, place, role, type, unit, description, literals, fixed, tearing, method, state_select)
SETTLE_MEMBERS(Origin, place, text)
SETTLE_MEMBERS(TextParameter, name, value)
SETTLE_MEMBERS(Experiment, start_time, stop_time, interval, tolerance)
SETTLE_MEMBERS(Outline::Name, pattern, subscripts, declaration)
SETTLE_MEMBERS(Outline::StructuralValue, symbol, value)
SETTLE_MEMBERS(Outline, name, description, place, declarations, structural_values, origins, experiment, texts,
               doubtful_decision, variable_count)

SETTLE_MEMBERS(Equation, left, right, origin, source)
SETTLE_MEMBERS(Assertion, condition, message, origin, severity)
SETTLE_MEMBERS(Reinit, condition, state, value, origin)
SETTLE_MEMBERS(Termination, condition, message, origin)
SETTLE_MEMBERS(ConservedQuantity, numerator, denominator, states, pivots, origin)

SETTLE_MEMBERS(ImpureCall, condition, call, origin)
SETTLE_MEMBERS(Body::Step, action, op, result, a, b, c)
SETTLE_MEMBERS(Body, reads, writes, constants, steps, outputs, register_count)
SETTLE_MEMBERS(FamilySlope, of, by, result, factor)
SETTLE_MEMBERS(Family, kind, width, added_count, shared, prepare, values, slopes, derivatives, slope_count,
               operation_count, code_number, has_switch)
SETTLE_MEMBERS(Routine::Call, family, count)
// Its straight steps are made at run time.
inline auto members_of(Routine& routine) { return std::tie(routine.calls, routine.rows); }
SETTLE_MEMBERS(FormulaSet, routine, results)
SETTLE_MEMBERS(EquationRow, begin, end, residual, origin, left, right)
SETTLE_MEMBERS(SlotLimits, slot, min, max)

SETTLE_MEMBERS(UnknownSlots, slot, start, min, max, nominal, symbol, order, discrete)
SETTLE_MEMBERS(LoopLevel, first, own_count, tree_count, method, children, stages, code_number)
SETTLE_MEMBERS(PlanLoop, routine, tears, residuals, tree)
SETTLE_MEMBERS(Plan, loops, routines, requirements, obstacle)
SETTLE_MEMBERS(SystemBlock, first, count, loop, closed_form, logarithmic, blended)
SETTLE_MEMBERS(FormulaAlias, unknown, origin)
SETTLE_MEMBERS(System, unknowns, equations, blocks, closed_forms, blend, alias_formulas, formula_aliases, alias_copies,
               plan)
SETTLE_MEMBERS(Notice, message, origin, severity)
SETTLE_MEMBERS(EulerStep, system, states, previous, length)
SETTLE_MEMBERS(SteadyProgram, program, system, euler_step, places, assertions, conditions, warning)

SETTLE_MEMBERS(MovingUnknown, unknown, first_derivative, highest_order, written_order, has_start)
SETTLE_MEMBERS(StateCandidates::Entry, equation, order, unknown)
SETTLE_MEMBERS(StateCandidates, entries, highest_orders, willingness)
SETTLE_MEMBERS(CallSlots, function, arguments, results)
SETTLE_MEMBERS(SwitchSlots, held, is_relation, atoms, origin, text)
SETTLE_MEMBERS(SwitchSet, each, now, values, distances, sizes, assertion_of_distance, timers)
SETTLE_MEMBERS(SampleSlots, slot, text)
SETTLE_MEMBERS(ReinitSlots, state, origin)
SETTLE_MEMBERS(EventSet, samples, clocks, memories, discrete_memories, sources, reinits, next, calls)
SETTLE_MEMBERS(DelaySlots, held, is_continuous, has_fixed_time, origin)
SETTLE_MEMBERS(DelaySet, each, formulas)
SETTLE_MEMBERS(InitialSet, system, released, slots, starts, memories, surplus, surplus_origins)
SETTLE_MEMBERS(DynamicProgram, program, time, initial, terminal, leniency, unknowns, derivatives, state_counts, instant,
               equations, ties, tie_slopes, first_instant, switches, events, delays, assertions, conditions,
               terminations, termination_conditions, requirements, requirement_conditions, exact_starts, calculated)

#undef SETTLE_MEMBERS

/// Without the addresses of functions, which the linker gives.
inline auto members_of(CEntry& all) { return std::tie(all.entry, all.result_count); }
inline auto members_of(Program& all) {
  auto& [slot_count, constant_slots, constants, lowest, highest, families, routines, bindings, given_limits, equations,
         pieces, origins, c_calls, code] = all;
  return std::tie(slot_count, constant_slots, constants, lowest, highest, families, routines, bindings, given_limits,
                  equations, pieces, origins, c_calls);
}

/// The expressions of a model, beside its outline.
inline auto expressions_of(Variable& all) { return std::tie(all.value, all.start, all.min, all.max, all.nominal); }
inline auto statements_of(FlatModel& all) {
  return std::tie(all.equations, all.initial_equations, all.assertions, all.reinits, all.terminations, all.impure_calls,
                  all.hidden_invariants);
}

}  // namespace settle
