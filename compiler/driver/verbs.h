#pragma once
// The compiler's verbs. Each has one file, NAME_verb.cpp, and one line in the table in driver.cpp.
#include <functional>
#include <vector>

#include "compiler/driver/model_request.h"

namespace settle {

/// What a verb is asked.
struct Invocation {
  const CommandLine& line;
  ModelRequest request;
  Library& library;  ///< still empty; it outlives the verb, so that errors can quote their lines
  bool json = false;
};

struct CompilerVerb {
  Usage usage;
  /// Prints the answer. Throws UsageError, InputError and EnvironmentError.
  std::function<ExitStatus(const Invocation&)> run;
  bool reads_model = true;  ///< if not, its operand is a table, and the request is empty
};

[[nodiscard]] CompilerVerb check_verb();
[[nodiscard]] CompilerVerb explain_verb();
[[nodiscard]] CompilerVerb signs_verb();
[[nodiscard]] CompilerVerb qp_verb();
[[nodiscard]] CompilerVerb fit_verb();
[[nodiscard]] CompilerVerb emit_verb();
[[nodiscard]] CompilerVerb build_verb();
[[nodiscard]] CompilerVerb fmu_verb();

/// One of a simulator's verbs: builds the simulator, or finds it in the cache, and hands the process over to it.
[[nodiscard]] CompilerVerb run_verb(const Usage& simulator_usage);

}  // namespace settle
