// Flattening and lowering of a model's text. A wrong model is an InputError; anything else is a fault.
#include "compiler/flatten/flatten.h"
#include "compiler/lowering/pipeline.h"
#include "compiler/syntax/excerpt.h"
#include "runtime/expression/graph.h"
#include "runtime/model/given_values.h"
#include "runtime/model/settings.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace settle;
  const std::string text(reinterpret_cast<const char*>(bytes), size);
  // That would run whatever C the fuzzer has made up.
  if (text.find("Include") != std::string::npos) return -1;
  const ScopedGraph graph;
  Library library;
  try {
    library.add_source("Fuzzed.mo", text);
    const Flattened flat = flatten(library, "", {}, Calls::kept);
    std::ignore = with_excerpts(flat.warnings, library) + with_excerpts(flat.unit_conflicts, library);
    std::ignore = given_values(flat.model, {});
    std::ignore = lower_steady_state(flat.model);
    std::ignore = lower_dynamics(flat.model);
  } catch (const InputError& error) {
    std::ignore = with_excerpts(error.diagnostics(), library);
  }
  return 0;
}
