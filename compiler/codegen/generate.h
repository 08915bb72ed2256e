#pragma once
#include <string>
#include <vector>

#include "compiler/codegen/plan_writer.h"

namespace settle {

struct GeneratedFile {
  std::string name;
  std::string text;
};

/// A simulator's own sources. The same model gives the same bytes.
struct GeneratedCode {
  /// The model's name as a C++ identifier: its namespace and, unless it was given a name, the stem of its files.
  std::string identifier;
  std::vector<GeneratedFile> headers;
  /// Declares the model to the engines. It runs once, so it gains nothing from optimization.
  GeneratedFile declaration;
  /// The solve plan, to be optimized. It is compiled once as it is, for single cases, and once more for each set of
  /// vector instructions that sweeps may use, with that set's flags and -DSETTLE_LANES=baseline, avx2 or avx512.
  /// The simulator uses those that are linked in. Its text is empty if the model has no compiled plan.
  GeneratedFile kernel;
  GeneratedFile main;
  /// The C code that is called as it is. Its text is empty if there is none.
  GeneratedFile foreign = {};
  /// In place of `main`, these make it a shared library with the C interface, or an FMU's binary.
  GeneratedFile c_interface = {};
  GeneratedFile fmu = {};
};

enum class Layout { as_written, formatted };

/// It does not judge whether the model can be solved: `check` and the verbs do.
/// Throws InputError if the modeller's tearing cannot be followed.
///
/// With a `name`, a C identifier, that is the stem of the files, and none is empty: a build system must know them
/// beforehand.
[[nodiscard]] GeneratedCode generate_code(const FlatModel& model, Layout layout, const std::string& name = "");

/// What `generate_code` writes for the plan of the model at rest, formatted and in pieces. Empty if it writes none.
[[nodiscard]] PlanCode code_of_steady_plan(const FlatModel& model, const SolvePlan& plan);

}  // namespace settle
