#include "runtime/app/given_limits.h"
#include "runtime/app/interruption.h"
#include "runtime/app/proved_ranges.h"
#include "runtime/app/variables.h"
#include "runtime/app/verb.h"
#include "runtime/app/verdict_report.h"
#include "runtime/io/progress.h"
#include "runtime/support/quoted_names.h"
#include "runtime/support/text.h"
#include "runtime/verify/synthesis.h"

namespace settle {
namespace {

constexpr Option graph_format_option{"--format", "text|dot|html",
                                     "verdicts for people (the default), a graph or a page"};
constexpr Option states_option{"--states", "", "also list every state, and where it leads"};
constexpr Option history_option{"--history", "STATE,...", "ranges and times along this path, or one to this state"};
constexpr Option landmark_option{"--landmark", "NAME=VALUE", "split the states where a variable passes a value", true};
constexpr Option parts_option{"--parts", "N", "integrate even if no verdict needs it, from N parts of each range"};
constexpr Option state_limit_option{"--state-limit", "N", "then stop; 20000 by default"};
constexpr Option reach_option{"--reach", "CONDITION", "can NAME OP VALUE be reached? Several must hold at once", true};
constexpr Option synthesize_option{"--synthesize", "INPUT", "seek a rule for a Boolean input that keeps every assert"};

verifying::Landmark landmark_from(const FlatModel& model, const std::string& assignment) {
  const auto [name, text] = split_assignment(assignment);
  const std::vector<Expr> symbols = symbols_named(model, std::vector<std::string>{name});
  const bool is_one = symbols.size() == 1 && is_variable(model.role_of(symbols[0]));
  const std::optional<double> value = is_one ? parse_value(model, symbols[0], text) : std::nullopt;
  if (!value) throw UsageError(concat("--landmark needs one variable and a value for it, not '", assignment, "'"));
  return {symbols[0], *value};
}

std::vector<int> path_from(const std::string& list) {
  std::vector<int> path;
  for (const std::string& number : split_unquoted(list, ',')) {
    const std::optional<std::int64_t> state = parse_whole_number(number);
    if (!state || *state < 0 || *state > INT32_MAX) {
      throw UsageError(concat("--history needs the numbers of states with commas between them, not '", list, "'"));
    }
    path.push_back(static_cast<int>(*state));
  }
  return path;
}

ExitStatus report_rule(const Request& request, const std::optional<verifying::SwitchingRule>& rule) {
  const FlatModel& model = request.simulator.equations();
  const JsonSource as_json = [&](const TextSink& sink) {
    JsonWriter json(sink);
    note_interruption(json.begin_object()).member("found", rule.has_value());
    if (rule) json.member("rule", verifying::when_equation(model, *rule));
    json.end_object();
  };
  write_report(request.line, {"synthesize", model, as_json,
                              text_source(rule ? verifying::when_equation(model, *rule) : "No rule was found.")});
  if (request.json) {
    as_json(request.output);
  } else if (rule) {
    request.output(concat("// Every assertion holds with this rule. Declare ", name_of(model, rule->input),
                          " without `input`, and with fixed = true.\n", verifying::when_equation(model, *rule)));
  }
  if (rule) return ExitStatus::answered;
  request.messages(to_text({model.place, "no switching rule was found; --landmark adds thresholds to try"}));
  return ExitStatus::no_full_answer;
}

ExitStatus run_verify(const Request& request) {
  const FlatModel& model = request.simulator.equations();
  const std::vector<std::string> assignments = request.line.values(landmark_option.name);
  std::vector<verifying::Landmark> landmarks;
  landmarks.reserve(assignments.size());
  for (const std::string& assignment : assignments) landmarks.push_back(landmark_from(model, assignment));
  const double start = model.experiment.start_time.value_or(0);
  const double time_limit = positive_number(request.line, time_limit_option, 60);
  const std::vector<std::string> goal = request.line.values(reach_option.name);
  const bool wants_graph = request.line.value(graph_format_option.name).value_or("text") != "text";
  warn_of_held_inputs(request);
  if (const std::optional<std::string> ours = request.line.value(synthesize_option.name)) {
    if (!goal.empty() || wants_graph) throw UsageError("--synthesize cannot be combined with --reach or --format");
    const Expr input = settable_symbol(model, *ours);
    return report_rule(request, verifying::synthesize(model, request.settings, input, start, time_limit, landmarks));
  }
  ProgressBar bar("verifying, until the time limit");
  const std::optional<std::string> path = request.line.value(history_option.name);
  const verifying::VerifyOptions options{
      .most_states = static_cast<std::size_t>(
          request.line.whole_number(state_limit_option.name, 1, INT32_MAX).value_or(verifying::default_most_states)),
      .parts = static_cast<int>(request.line.whole_number(parts_option.name, 1, 4096).value_or(0)),
      .needs_graph = request.line.has(states_option.name) || request.line.has(state_limit_option.name) ||
                     request.line.value(graph_format_option.name) == "dot",
      .has_goal = !goal.empty(),
      .history = path ? path_from(*path) : std::vector<int>(),
      .progress = [&](double fraction) { bar.update(fraction); }};
  const std::vector<GivenLimit> limits = parse_given_limits(model, goal, Derivatives::free, reach_option.name);
  const verifying::Verification result =
      verifying::verify(goal.empty() ? model : verifying::avoiding(model, limits), request.settings,
                        symbols_where(model, is_variable), start, time_limit, landmarks, options);
  bar.clear();

  const VerdictReport report(request, result, join(goal, " and "));
  const Page page{"verify", model, [&](const TextSink& sink) { report.write_json(sink); }};
  if (request.json) {
    page.answer(request.output);
  } else if (request.line.value(graph_format_option.name) == "html") {
    request.output(as_html(page));
  } else {
    request.output(wants_graph ? report.as_dot() : report.as_text(request.line.has(states_option.name)));
  }
  write_report(request.line, page);
  return report.report_failures();
}

}  // namespace

Verb verify_verb() {
  return {{.name = "verify",
           .summary = "prove or refute each assert, for all time",
           .options = {reach_option, synthesize_option, landmark_option, parts_option, states_option, history_option,
                       graph_format_option, state_limit_option, time_limit_option},
           .example = "--set c=0.3:0.6\n--reach 'h<5' --history 3\n--synthesize inlet"},
          run_verify};
}

}  // namespace settle
