#include "runtime/app/steady_verb.h"

#include <algorithm>

#include "runtime/app/steady_all.h"
#include "runtime/app/steady_analyses.h"
#include "runtime/app/variables.h"
#include "runtime/io/json.h"
#include "runtime/io/table.h"
#include "runtime/model/steady_system.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr Option sensitivity_option{"--sensitivity", "", "also each variable's derivative by each parameter and input"};
constexpr Option by_option{"--by", "A,B", "the sensitivity by these parameters or inputs only", true};
constexpr Option stability_option{"--stability", "", "also the eigenvalues, and whether small disturbances die away"};

/// What was asked for beyond the values.
struct Analyses {
  std::optional<Sensitivity> sensitivity;
  std::optional<Stability> stability;
  std::string complaints;
  bool is_complete = true;
};

/// Nothing if no sensitivity is wanted.
std::optional<std::vector<Expr>> parameters_to_vary(const Request& request) {
  const FlatModel& model = request.simulator.model;
  const bool is_chosen = request.line.has(by_option.name);
  if (!is_chosen && !request.line.has(sensitivity_option.name)) return std::nullopt;
  std::vector<Expr> symbols =
      is_chosen ? symbols_named(model, request.line.values(by_option.name)) : symbols_where(model, is_given);
  for (const Expr symbol : symbols) {
    if (!is_chosen || is_adjustable(model, symbol)) continue;
    throw UsageError(
        concat("--by takes Real parameters and inputs that can be set, not '", name_of(model, symbol), "'"));
  }
  std::erase_if(symbols, [&](Expr symbol) { return !is_adjustable(model, symbol); });
  return symbols;
}

void add_sensitivity(const Request& request, const Point& values, std::span<const Expr> parameters,
                     Analyses& analyses) {
  const FlatModel& model = request.simulator.model;
  const Sensitivity& found = analyses.sensitivity.emplace(sensitivity_at(model, request.settings, values, parameters));
  if (!found.obstacles.empty()) {
    analyses.complaints += to_text({.place = found.obstacles.front().place,
                                    .message = "some derivatives may not exist at this point, and are left open",
                                    .notes = found.obstacles,
                                    .severity = Severity::warning});
  }
  if (found.parameters.size() == parameters.size()) return;
  analyses.is_complete = false;
  analyses.complaints += to_text({.place = model.place,
                                  .message = concat("too many derivatives: these are by the first ",
                                                    found.parameters.size(), " of ", parameters.size(), " parameters"),
                                  .help = "choose some with --by"});
}

void add_stability(const Request& request, const Point& values, Analyses& analyses) {
  const Stability& found = analyses.stability.emplace(stability_at(request.simulator.model, values));
  if (!found.obstacle) return;
  analyses.is_complete = false;
  analyses.complaints += to_text(*found.obstacle);
}

bool is_error(const Assertion& assertion) { return assertion.severity == Severity::error; }

void write_json(const TextSink& sink, const FlatModel& model, const SteadyState& state, const Analyses& analyses) {
  JsonWriter json(sink);
  json.begin_object().member("status", state.summary.converged ? "converged" : "failed");
  write_values(json.key("values"), model, state.values, is_variable);
  write_values(json.key("parameters"), model, state.values, [](Role role) { return !is_variable(role); });
  json.member("residual", state.summary.residual).member("evaluations", state.summary.evaluations);
  write_violations(json, state.violated);
  if (analyses.sensitivity) write_sensitivity(json, model, *analyses.sensitivity);
  if (analyses.stability) write_stability(json, *analyses.stability);
  json.end_object();
}

void write_text(const Request& request, const SteadyState& state, const Analyses& analyses) {
  const FlatModel& model = request.simulator.model;
  TextTable table({Align::left, Align::right, Align::left, Align::left});
  for (const Expr symbol : symbols_where(model, is_variable)) {
    const Declaration& declaration = model.declaration_of(symbol);
    table.add_row({model.variable_of(symbol).name, value_in_words(declaration, state.values[symbol]), declaration.unit,
                   declaration.description});
  }
  // A failure's residual may be small beside terms that have grown without limit, so it would mislead.
  const std::string verdict =
      state.summary.converged
          ? concat(request.verdict("converged"), " (residual ", rounded_digits(state.summary.residual, 2), ", ")
          : request.verdict("failed") + "; these values are the best found, and not a solution (";
  request.output(
      concat(model.name, ": ", verdict, counted(state.summary.evaluations, "evaluation"), ")\n", table.to_text("  ")));
  if (analyses.sensitivity) request.output(sensitivity_in_words(model, *analyses.sensitivity, state.values));
  if (analyses.stability) request.output(stability_in_words(*analyses.stability));
}

ExitStatus run_steady(const Request& request) {
  if (const auto warning = warning_about_memory(request.simulator.model)) request.messages(to_text(*warning));
  if (request.line.has(all_option.name)) {
    for (const Option& option : {solver_option, sensitivity_option, by_option}) {
      if (request.line.has(option.name)) throw UsageError(concat(option.name, " cannot be combined with --all"));
    }
    return list_steady_states(request);
  }
  if (request.line.has(all_time_limit_option.name)) throw UsageError("--time-limit needs --all");
  const std::optional<std::vector<Expr>> parameters = parameters_to_vary(request);
  const SteadyState state = solve_steady_state(request.simulator, request.settings, strategy_of(request.line));
  Analyses analyses;
  if (state.summary.converged) {
    if (parameters) add_sensitivity(request, state.values, *parameters, analyses);
    if (request.line.has(stability_option.name)) add_stability(request, state.values, analyses);
  }
  const FlatModel& model = request.simulator.model;
  const JsonSource as_json = [&](const TextSink& sink) { write_json(sink, model, state, analyses); };
  request.json ? as_json(request.output) : write_text(request, state, analyses);
  write_report(request.line, {"steady", model, as_json});
  request.messages(complaints_about(model, state) + analyses.complaints);
  if (std::ranges::any_of(state.violated, is_error)) return ExitStatus::assertion_violated;
  return state.summary.converged && analyses.is_complete ? ExitStatus::answered : ExitStatus::no_full_answer;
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
  return {
      {.name = "steady",
       .summary = "find the operating point",
       .options = {solver_option, sensitivity_option, by_option, stability_option, all_option, all_time_limit_option},
       .example = "--set speed=3000 --set valve.open=false\n--solver hierarchical --json"},
      run_steady};
}

}  // namespace settle
