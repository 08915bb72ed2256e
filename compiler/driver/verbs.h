#pragma once
// The compiler's verbs. Each has one file, NAME_verb.cpp, and one line in the table in driver.cpp.
#include <functional>
#include <vector>

#include "compiler/driver/model_request.h"
#include "runtime/pages/page.h"

namespace settle {

/// What a verb is asked.
struct Invocation {
  const CommandLine& line;
  ModelRequest request;
  Library& library;  ///< still empty; it outlives the verb, so that errors can quote their lines
  bool json = false;

  /// Prints the page's JSON if that is asked for, and else `text`, and writes the page if that is.
  void answer(const Page& page, const std::function<std::string()>& text) const {
    json ? page.answer(write_output) : write_output(text());
    write_report(line, page);
  }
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
