#include "compiler/analysis/explain.h"
#include "compiler/driver/explain_page.h"
#include "compiler/driver/verbs.h"
#include "runtime/io/output.h"
#include "runtime/model/steady_system.h"

namespace settle {
namespace {

ExitStatus explain(const Invocation& invocation) {
  const std::string format = invocation.line.value("--format").value_or("text");
  if (format != "text" && invocation.json) throw UsageError("give either --json or --format " + format);
  const FlatModel model = load_model(invocation.request, invocation.library).model;
  const SolvePlan plan = plan_solution(model, at_rest(model).system);
  const Page page{"explain", model,
                  [&](const TextSink& sink) { write_explanation_page(sink, model, plan, invocation.library); }};
  if (invocation.json) {
    write_output(explain_as_json(model, plan));
  } else {
    write_output(format == "html" ? as_html(page) : (format == "dot" ? explain_as_dot : explain_as_text)(model, plan));
  }
  write_report(invocation.line, page);
  return ExitStatus::answered;
}

}  // namespace

CompilerVerb explain_verb() {
  return {
      {.name = "explain",
       .summary = "in which order is the model solved, and which loops nest in which?",
       .options = {{"--format", "text|dot|html", "a tree for people (the default), a graph for Graphviz, or a page"}},
       .example = "\n--format dot | dot -Tsvg -o plant.svg\n--format html > plant.html"},
      explain};
}

}  // namespace settle
