#include "compiler/analysis/simulator_plans.h"
#include "compiler/driver/verbs.h"
#include "runtime/dynamics/dynamic_system.h"
#include "runtime/io/json.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

ExitStatus check(const Invocation& invocation) {
  const LoadedModel loaded = load_model(invocation.request, invocation.library, UnitConflicts::refuse);
  const FlatModel& model = loaded.model;
  const EquationSystem system = in_time(model).written;
  std::ignore = plan_steady_state(model);
  std::ignore = given_values(model, loaded.settings);

  const std::size_t unknowns = system.unknowns.size();
  const std::size_t equations = system.equations.size();
  if (invocation.json) {
    JsonWriter json;
    json.begin_object().member("model", model.name).member("unknowns", unknowns).member("equations", equations);
    json.end_object();
  } else {
    write_output(concat(model.name, " is well formed: ", counted(equations, "equation"), " for ",
                        counted(unknowns, "unknown"), ".\n"));
  }
  return ExitStatus::answered;
}

}  // namespace

CompilerVerb check_verb() {
  return {{.name = "check", .summary = "is the model well formed and solvable?", .example = "--model Site.Pumps"},
          check};
}

}  // namespace settle
