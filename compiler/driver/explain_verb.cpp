#include "compiler/analysis/explain.h"
#include "compiler/driver/verbs.h"
#include "runtime/io/output.h"
#include "runtime/model/steady_system.h"

namespace settle {
namespace {

ExitStatus explain(const Invocation& invocation) {
  const bool as_dot = invocation.line.value("--format") == "dot";
  if (as_dot && invocation.json) throw UsageError("give either --json or --format dot");
  const FlatModel model = load_model(invocation.request, invocation.library).model;
  const SolvePlan plan = plan_solution(model, at_rest(model).system);
  const auto describe = invocation.json ? explain_as_json : as_dot ? explain_as_dot : explain_as_text;
  write_output(describe(model, plan));
  return ExitStatus::answered;
}

}  // namespace

CompilerVerb explain_verb() {
  return {{.name = "explain",
           .summary = "in which order is the model solved, and which loops nest in which?",
           .options = {{"--format", "text|dot", "a tree for people (the default), or a graph for Graphviz"}},
           .example = "\n--format dot | dot -Tsvg -o plant.svg"},
          explain};
}

}  // namespace settle
