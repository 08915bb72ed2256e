#include <algorithm>

#include "compiler/analysis/steady_plan.h"
#include "compiler/driver/verbs.h"
#include "runtime/io/json.h"
#include "runtime/model/blocks.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

EquationSystem declared_system(const FlatModel& model) {
  EquationSystem system{.equations = model.equations};
  for (const Expr unknown : symbols_where(model, is_unknown)) system.unknowns.push_back(unknown_for(model, unknown));
  return system;
}

/// Counts der(x) as x. Equations that can be matched in this way can be solved for the highest derivatives once some
/// of them are differentiated, and no others can, so a model of any index passes.
Incidence incidence_over_time(const EquationSystem& system) {
  const ExprMap<int> number_of = numbered_unknowns(system);
  Incidence incidence;
  incidence.reserve(system.equations.size());
  for (const Equation& equation : system.equations) {
    std::vector<int>& unknowns = incidence.emplace_back();
    for (Expr atom : atoms_in(equation.residual())) {
      while (atom.op() == Op::der) atom = atom[0];
      if (const auto found = number_of.find(atom); found != number_of.end()) unknowns.push_back(found->second);
    }
    std::ranges::sort(unknowns);
    unknowns.erase(std::unique(unknowns.begin(), unknowns.end()), unknowns.end());
  }
  return incidence;
}

ExitStatus check(const Invocation& invocation) {
  const LoadedModel loaded = load_model(invocation.request, invocation.library, UnitConflicts::refuse);
  const FlatModel& model = loaded.model;
  const EquationSystem system = declared_system(model);
  match_equations(model, system, incidence_over_time(system));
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
