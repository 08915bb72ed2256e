#include "runtime/app/control_report.h"
#include "runtime/app/given_limits.h"
#include "runtime/app/proved_ranges.h"
#include "runtime/app/variables.h"
#include "runtime/app/verb.h"
#include "runtime/app/verdict_report.h"
#include "runtime/io/progress.h"
#include "runtime/io/result_file.h"
#include "runtime/support/quoted_names.h"
#include "runtime/support/text.h"
#include "runtime/support/time_limit.h"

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
constexpr Option recur_option{"--recur", "CONDITION", "does NAME OP VALUE always come true, again and again?", true};
constexpr Option synthesize_option{"--synthesize", "INPUT,...", "seek a controller that meets every assert and goal",
                                   true};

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

verifying::ControlGoals goals_from(const Request& request) {
  const FlatModel& model = request.simulator.equations();
  verifying::ControlGoals goals{
      parse_given_limits(model, request.line.values(reach_option.name), Derivatives::free, reach_option.name)};
  for (const std::string& condition : request.line.values(recur_option.name))
    goals.recurring.push_back(parse_given_limits(model, {&condition, 1}, Derivatives::free, recur_option.name));
  return goals;
}

ExitStatus run_synthesis(const Request& request, std::vector<verifying::Landmark> landmarks, double start,
                         double time_limit) {
  const FlatModel& model = request.simulator.equations();
  const verifying::ControlProblem problem(model, request.settings,
                                          symbols_named(model, request.line.values(synthesize_option.name)),
                                          goals_from(request), start, std::move(landmarks));
  std::optional<ResultFile> file;
  if (const std::optional<std::string> path = request.line.value(controller_file_option.name)) file.emplace(*path);
  return report_synthesis(request, verifying::find_controller(problem, time_limit),
                          {request.line.values(reach_option.name), request.line.values(recur_option.name)},
                          file ? &*file : nullptr);
}

ExitStatus run_recurrence(const Request& request, double start, double time_limit) {
  const std::vector<verifying::Goal> goals = goals_from(request).recurring;
  const TimeLimit limit(time_limit);
  std::vector<std::optional<double>> absences;
  for (const verifying::Goal& goal : goals) {
    const TimeLimit share(limit.seconds_left() / static_cast<double>(goals.size() - absences.size()));
    absences.push_back(verifying::prove_recurrence(request.simulator.equations(), request.settings, goal,
                                                   {start, [&] { return share.is_up(); }}));
  }
  return report_recurrence(request, request.line.values(recur_option.name), absences);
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
  if (request.line.has(synthesize_option.name)) {
    if (wants_graph) throw UsageError("--synthesize cannot be combined with --format");
    return run_synthesis(request, std::move(landmarks), start, time_limit);
  }
  if (request.line.has(controller_file_option.name)) throw UsageError("-o writes a controller, and needs --synthesize");
  if (request.line.has(recur_option.name)) {
    if (!goal.empty() || wants_graph) throw UsageError("--recur is a question of its own: omit --reach and --format");
    return run_recurrence(request, start, time_limit);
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
  return {
      {.name = "verify",
       .summary = "prove or refute each assert, for all time",
       .options = {reach_option, recur_option, synthesize_option, controller_file_option, landmark_option, parts_option,
                   states_option, history_option, graph_format_option, state_limit_option, time_limit_option},
       .example =
           "--set c=0.3:0.6\n--reach 'h<5' --history 3\n--synthesize inlet,outlet --recur full=true -o Controlled.mo"},
      run_verify};
}

}  // namespace settle
