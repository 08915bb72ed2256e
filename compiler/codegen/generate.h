#pragma once
#include <string>
#include <vector>

#include "runtime/expression/walk.h"
#include "runtime/model/flat_model.h"

namespace settle {

struct GeneratedFile {
  std::string name;
  std::string text;
};

/// The run verbs that a simulator is built with, and so the parts of the model that it holds.
class VerbChoice {
 public:
  /// All of them.
  VerbChoice() = default;
  /// Names with commas between them. Throws UsageError.
  explicit VerbChoice(std::string_view list);

  [[nodiscard]] bool is_all() const { return names_.empty(); }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] bool has(std::string_view verb) const;

  [[nodiscard]] bool needs_steady_program() const { return has("steady") || has("sweep"); }
  [[nodiscard]] bool needs_dynamic_program() const { return has("simulate"); }
  [[nodiscard]] bool needs_equations() const { return has("bounds") || has("envelope") || has("verify"); }

 private:
  std::vector<std::string> names_;
};

/// A simulator's own sources. The same model gives the same bytes.
struct GeneratedCode {
  /// The model's name as a C++ identifier: its namespace and, unless it was given a name, the stem of its files.
  std::string identifier;
  VerbChoice verbs;
  /// The formulas.
  std::vector<GeneratedFile> headers;
  /// Data, which only `declaration` includes.
  GeneratedFile tables;
  /// Declares the model to the engines. It gains nothing from optimization.
  GeneratedFile declaration;
  /// Instantiates the formulas, to be optimized. It is compiled once as it is, for single cases, and once more for each
  /// set of vector instructions that sweeps may use, with that set's flags and -DSETTLE_LANES=baseline, avx2 or avx512.
  /// With -DSETTLE_PROOFS it gives the code of the proofs. The simulator uses those that are linked in.
  GeneratedFile kernel;
  GeneratedFile main;
  /// The C code that is called as it is. Its text is empty if there is none.
  GeneratedFile foreign = {};
  /// In place of `main`, these make it a shared library with the C interface, or an FMU's binary.
  GeneratedFile c_interface = {};
  GeneratedFile fmu = {};
  /// Why a part of the model has no generated code, or no lanes.
  std::vector<Diagnostic> warnings = {};
};

enum class Layout { as_written, formatted };

struct CodeOptions {
  Layout layout = Layout::as_written;
  /// A C identifier. If there is one, it is the stem of the files, and none is empty: a build system must know them
  /// beforehand.
  std::string name = {};
  VerbChoice verbs = {};
};

/// It does not judge whether the model can be solved: a verb that needs what is missing reports the fault.
/// Throws InputError if the modeller's tearing cannot be followed.
[[nodiscard]] GeneratedCode generate_code(const FlatModel& model, const CodeOptions& options);

struct PlanCode {
  std::string plan;
  ExprMap<std::string> loops;  ///< the outermost, by their first tear variables
};

/// What `generate_code` writes for the plan of the model at rest, formatted and in pieces.
[[nodiscard]] PlanCode code_of_steady_plan(const FlatModel& model);

}  // namespace settle
