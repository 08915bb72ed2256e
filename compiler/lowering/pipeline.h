#pragma once
// From a flat model to programs, pass after pass. Generated code and the interpreter both begin with their results.
#include "compiler/lowering/trace.h"
#include "runtime/lower/program_builder.h"
#include "runtime/program/simulator.h"

namespace settle {

/// The tearing that the modeller asks for cannot be followed.
class TearingError : public InputError {
 public:
  using InputError::InputError;
};

/// Throws TearingError as `lower_steady_state` would, but nothing else.
void check_tearing(const FlatModel& model);

/// Throws TearingError, or InputError if the steady state is structurally singular.
/// `source`, if any, gets what generating code needs.
[[nodiscard]] SteadyProgram lower_steady_state(const FlatModel& model, ProgramSource* source = nullptr,
                                               Trace trace = {});

/// Throws InputError if the model is structurally singular.
[[nodiscard]] DynamicProgram lower_dynamics(const FlatModel& flat, ProgramSource* source = nullptr, Trace trace = {});

/// It lowers what a verb asks for, and runs that on the interpreter.
[[nodiscard]] Simulator interpreted_simulator(FlatModel model);

/// The same with one program alone, which it lowers at once. Then it frees all expressions of the current graph, which
/// on a large model take as much memory as solving it.
[[nodiscard]] Simulator lean_simulator(FlatModel model, bool is_in_time);

}  // namespace settle
