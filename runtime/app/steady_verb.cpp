#include "runtime/app/steady_verb.h"

#include <algorithm>

#include "runtime/app/variables.h"
#include "runtime/io/json.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

bool is_error(const Assertion& assertion) { return assertion.severity == Severity::error; }

void write_values(JsonWriter& json, const FlatModel& model, const Point& values, bool (*test)(Role)) {
  json.begin_object();
  for (const Expr symbol : symbols_where(model, test)) json.member(model.variable_of(symbol).name, values[symbol]);
  json.end_object();
}

void write_json(const Request& request, const SteadyState& state) {
  const FlatModel& model = request.simulator.model;
  JsonWriter json(request.output);
  json.begin_object().member("status", state.summary.converged ? "converged" : "failed");
  write_values(json.key("values"), model, state.values, is_variable);
  write_values(json.key("parameters"), model, state.values, [](Role role) { return !is_variable(role); });
  json.member("residual", state.summary.residual).member("evaluations", state.summary.evaluations);
  json.key("violated").begin_array();
  for (const Assertion& assertion : state.violated) {
    if (is_error(assertion)) json.value(assertion.message);
  }
  json.end_array().end_object();
}

void write_text(const Request& request, const SteadyState& state) {
  const FlatModel& model = request.simulator.model;
  TextTable table({Align::left, Align::right, Align::left, Align::left});
  for (const Expr symbol : symbols_where(model, is_variable)) {
    const Declaration& declaration = model.declaration_of(symbol);
    table.add_row({model.variable_of(symbol).name, value_in_words(declaration, state.values[symbol]), declaration.unit,
                   declaration.description});
  }
  const std::string_view verdict =
      state.summary.converged ? "converged" : "failed; these values are the best found, and not a solution";
  request.output(concat(model.name, ": ", verdict, " (residual ", rounded_digits(state.summary.residual, 2), ", ",
                        counted(state.summary.evaluations, "evaluation"), ")\n", table.to_text("  ")));
}

ExitStatus run_steady(const Request& request) {
  const SteadyState state = solve_steady_state(request.simulator, request.settings, strategy_of(request.line));
  (request.json ? write_json : write_text)(request, state);
  request.messages(complaints_about(request.simulator.model, state));
  if (!state.summary.converged) return ExitStatus::no_full_answer;
  return std::ranges::any_of(state.violated, is_error) ? ExitStatus::assertion_violated : ExitStatus::answered;
}

}  // namespace

Strategy strategy_of(const CommandLine& line) {
  const std::optional<std::string> name = line.value(solver_option.name);
  if (name == "hierarchical") return Strategy::hierarchical;
  if (name == "blocks") return Strategy::blocks;
  if (name == "flat") return Strategy::flat;
  return Strategy::automatic;
}

std::string complaints_about(const FlatModel& model, const SteadyState& state) {
  std::string text = state.failure ? to_text(*state.failure) : "";
  for (const Assertion& assertion : state.violated) {
    text += to_text({.place = model.origins[assertion.origin].place,
                     .message = concat("the steady state violates an assertion: ", assertion.message),
                     .severity = assertion.severity});
  }
  return text;
}

Verb steady_verb() {
  return {{.name = "steady",
           .summary = "find the operating point",
           .options = {solver_option},
           .example = "--set speed=3000 --set valve.open=false\n--solver hierarchical --json"},
          run_steady};
}

}  // namespace settle
