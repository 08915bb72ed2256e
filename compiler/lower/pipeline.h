#pragma once
// From a flat model to programs, pass after pass. Generated code and the interpreter both begin with their results.
#include "compiler/lower/trace.h"
#include "runtime/lower/program_builder.h"
#include "runtime/program/simulator.h"

namespace settle {

/// Throws InputError if the steady state is structurally singular, or the modeller's tearing cannot be followed.
/// `source`, if any, gets what generating code needs.
[[nodiscard]] SteadyProgram lower_steady_state(const FlatModel& model, ProgramSource* source = nullptr,
                                               Trace trace = {});

/// Throws InputError if the model is structurally singular.
[[nodiscard]] DynamicProgram lower_dynamics(const FlatModel& flat, ProgramSource* source = nullptr, Trace trace = {});

/// It lowers what a verb asks for, and runs that on the interpreter.
[[nodiscard]] Simulator interpreted_simulator(FlatModel model);

}  // namespace settle
