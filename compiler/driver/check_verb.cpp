#include "compiler/driver/verbs.h"
#include "compiler/lowering/pipeline.h"
#include "runtime/dynamics/dynamic_system.h"
#include "runtime/io/json.h"
#include "runtime/model/given_values.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

ExitStatus check(const Invocation& invocation) {
  const LoadedModel loaded = load_model(invocation.request, invocation.library, UnitConflicts::refuse);
  const FlatModel& model = loaded.model;
  const EquationSystem system = in_time(model).written;
  check_tearing(model);
  std::ignore = given_values(model, loaded.settings);

  const std::size_t unknowns = system.unknowns.size();
  const std::size_t equations = system.equations.size();
  const JsonSource as_json = [&](const TextSink& sink) {
    JsonWriter(sink)
        .begin_object()
        .member("model", model.name)
        .member("unknowns", unknowns)
        .member("equations", equations)
        .end_object();
  };
  std::string text = concat(model.name, " is well formed: ", counted(equations, "equation"), " for ",
                            counted(unknowns, "unknown"), ".\n");
  invocation.answer({"check", model, as_json, text_source(loaded.warnings + text)}, [&] { return text; });
  return ExitStatus::answered;
}

}  // namespace

CompilerVerb check_verb() {
  return {{.name = "check", .summary = "is the model well formed and solvable?", .example = "--model Site.Pumps"},
          check};
}

}  // namespace settle
