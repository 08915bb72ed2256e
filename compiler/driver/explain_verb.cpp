#include <algorithm>

#include "compiler/analysis/explain.h"
#include "compiler/driver/explain_page.h"
#include "compiler/driver/verbs.h"
#include "compiler/lowering/pipeline.h"
#include "runtime/dynamics/steady_system.h"
#include "runtime/io/output.h"

namespace settle {
namespace {

constexpr Option dump_option{"--dump", "flat|rest|blocks|plan|program|initial|instant|dynamics|times",
                             "instead, one stage of the compiler's work, or how long each takes"};

void dump_stage(const FlatModel& model, std::string_view name) {
  const auto stage = static_cast<Stage>(std::ranges::find(stage_names, name) - stage_names.begin());
  Trace trace(stage, write_output);
  trace.record(Stage::flat, model);
  ProgramSource source;
  if (stage >= Stage::initial && stage <= Stage::dynamics) {
    std::ignore = lower_dynamics(model, &source, trace);
  } else if (stage != Stage::flat) {
    std::ignore = lower_steady_state(model, &source, trace);
  }
}

ExitStatus explain(const Invocation& invocation) {
  const std::string format = invocation.line.value("--format").value_or("text");
  if (format != "text" && invocation.json) throw UsageError("give either --json or --format " + format);
  const FlatModel model = load_model_with_invariants(invocation.request, invocation.library).model;
  if (const std::optional<std::string> stage = invocation.line.value(dump_option.name)) {
    if (invocation.json || format != "text" || invocation.line.has(report_option.name))
      throw UsageError("--dump prints plain text only");
    dump_stage(model, *stage);
    return ExitStatus::answered;
  }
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
       .options = {{"--format", "text|dot|html", "a tree for people (the default), a graph for Graphviz, or a page"},
                   dump_option},
       .example = "\n--format dot | dot -Tsvg -o plant.svg\n--format html > plant.html"},
      explain};
}

}  // namespace settle
