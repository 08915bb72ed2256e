#include "runtime/app/steady_answer.h"

#include <algorithm>

#include "runtime/app/variables.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

bool is_error(const Notice& assertion) { return assertion.severity == Severity::error; }

void write_json(const TextSink& sink, const FlatModel& model, const SteadyState& state, const Addendum& addendum) {
  JsonWriter json(sink);
  json.begin_object().member("status", state.summary.converged ? "converged" : "failed");
  write_values(json.key("values"), model, state.values, is_variable);
  write_values(json.key("parameters"), model, state.values, [](Role role) { return !is_variable(role); });
  json.member("residual", state.summary.residual).member("evaluations", state.summary.evaluations);
  write_violations(json, state.violated);
  addendum.write_members(json);
  json.end_object();
}

void write_text(const Request& request, const SteadyState& state, const Addendum& addendum) {
  const FlatModel& model = request.simulator.model;
  TextTable table({Align::left, Align::right, Align::left, Align::left});
  for (const Expr symbol : symbols_where(model, is_variable)) {
    const Declaration& declaration = model.declaration_of(symbol);
    table.add_row({model.variable_of(symbol).name, value_in_words(declaration, state.values[symbol.index()]),
                   declaration.unit, declaration.description});
  }
  // A failure's residual may be small beside terms that have grown without limit, so it would mislead.
  const std::string verdict =
      state.summary.converged
          ? concat(request.verdict("converged"), " (residual ", rounded_digits(state.summary.residual, 2), ", ")
          : request.verdict("failed") + "; these values are the best found, and not a solution (";
  request.output(
      concat(model.name, ": ", verdict, counted(state.summary.evaluations, "evaluation"), ")\n", table.to_text("  ")));
  request.output(addendum.in_words());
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
  for (const Notice& assertion : state.violated) {
    text += to_text({.place = model.origins[assertion.origin].place,
                     .message = concat("the steady state violates an assertion: ", assertion.message),
                     .severity = assertion.severity});
  }
  return text;
}

void write_values(JsonWriter& json, const FlatModel& model, std::span<const double> values, bool (*test)(Role)) {
  json.begin_object();
  for (const Expr symbol : symbols_where(model, test))
    json.member(model.variable_of(symbol).name, values[symbol.index()]);
  json.end_object();
}

void write_violations(JsonWriter& json, std::span<const Notice> violated) {
  json.key("violated").begin_array();
  for (const Notice& assertion : violated) {
    if (assertion.severity == Severity::error) json.value(assertion.message);
  }
  json.end_array();
}

ExitStatus answer_steady(const Request& request, const std::function<Addendum(std::span<const double>)>& analyse) {
  if (const auto& warning = request.simulator.steady().warning) request.messages(to_text(*warning));
  const SteadyState state = solve_steady_state(request.simulator, request.settings, strategy_of(request.line));
  const Addendum addendum = state.summary.converged && analyse ? analyse(state.values) : Addendum();
  const FlatModel& model = request.simulator.model;
  const JsonSource as_json = [&](const TextSink& sink) { write_json(sink, model, state, addendum); };
  request.json ? as_json(request.output) : write_text(request, state, addendum);
  write_report(request.line, {"steady", model, as_json});
  request.messages(complaints_about(model, state) + addendum.complaints);
  if (std::ranges::any_of(state.violated, is_error)) return ExitStatus::assertion_violated;
  return state.summary.converged && addendum.is_complete ? ExitStatus::answered : ExitStatus::no_full_answer;
}

}  // namespace settle
