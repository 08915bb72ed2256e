#include "runtime/app/steady_all.h"
#include "runtime/app/steady_analyses.h"
#include "runtime/app/steady_answer.h"
#include "runtime/app/variables.h"
#include "runtime/dynamics/steady_system.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr Option sensitivity_option{"--sensitivity", "", "also each variable's derivative by each parameter and input"};
constexpr Option by_option{"--by", "A,B", "the sensitivity by these parameters or inputs only", true};
constexpr Option stability_option{"--stability", "", "also the eigenvalues, and whether small disturbances die away"};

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
  const FlatModel& model = request.simulator.equations();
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
  const Stability& found = analyses.stability.emplace(stability_at(request.simulator.equations(), values));
  if (!found.obstacle) return;
  analyses.is_complete = false;
  analyses.complaints += to_text(*found.obstacle);
}

Addendum analyse(const Request& request, const std::optional<std::vector<Expr>>& parameters,
                 std::span<const double> numbers) {
  const bool wants_stability = request.line.has(stability_option.name);
  if (!parameters && !wants_stability) return {};
  Point values;
  for (int k = 0; k < std::ssize(numbers); ++k) values.set(symbol(k), numbers[k]);
  const auto found = std::make_shared<Analyses>();
  if (parameters) add_sensitivity(request, values, *parameters, *found);
  if (wants_stability) add_stability(request, values, *found);
  const FlatModel& model = request.simulator.model;
  const auto write_members = [&model, found](JsonWriter& json) {
    if (found->sensitivity) write_sensitivity(json, model, *found->sensitivity);
    if (found->stability) write_stability(json, *found->stability);
  };
  const auto in_words = [&model, found, values] {
    return (found->sensitivity ? sensitivity_in_words(model, *found->sensitivity, values) : "") +
           (found->stability ? stability_in_words(*found->stability) : "");
  };
  return {write_members, in_words, found->complaints, found->is_complete};
}

ExitStatus run_analysing_steady(const Request& request) {
  if (request.line.has(all_option.name)) {
    for (const Option& option : {solver_option, sensitivity_option, by_option}) {
      if (request.line.has(option.name)) throw UsageError(concat(option.name, " cannot be combined with --all"));
    }
    if (const auto warning = warning_about_memory(request.simulator.equations())) request.messages(to_text(*warning));
    return list_steady_states(request);
  }
  if (request.line.has(all_time_limit_option.name)) throw UsageError("--time-limit needs --all");
  const std::optional<std::vector<Expr>> parameters = parameters_to_vary(request);
  return answer_steady(request, [&](std::span<const double> values) { return analyse(request, parameters, values); });
}

}  // namespace

Verb analysing_steady_verb() {
  Usage usage = steady_verb().usage;
  usage.options.insert(usage.options.end(),
                       {sensitivity_option, by_option, stability_option, all_option, all_time_limit_option});
  return {usage, run_analysing_steady};
}

}  // namespace settle
