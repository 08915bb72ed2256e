#include "runtime/app/bounds_answer.h"
#include "runtime/app/given_limits.h"
#include "runtime/app/proved_ranges.h"
#include "runtime/app/steady_answer.h"
#include "runtime/app/variables.h"
#include "runtime/io/progress.h"
#include "runtime/kernel/operating_point.h"

namespace settle {
namespace {

constexpr Option worst_case_option{"--worst-case", "A,B", "show the parameter values at which these reach their ends",
                                   true};
constexpr Option given_option{"--given", "CONDITION", "only the states where NAME =, <, <=, > or >= VALUE", true};
constexpr Option transient_option{"--transient", "", "leave the derivatives free, under the names der(x)"};
constexpr Option branch_option{"--branch", "", "only the steady states that continue the operating point"};

RangeOptions options_of(const CommandLine& line) {
  const RangeOptions defaults;
  return {.gap = positive_number(line, gap_option, defaults.gap),
          .time_limit = positive_number(line, time_limit_option, defaults.time_limit)};
}

BoundsQuestion question_of(const Request& request) {
  const Derivatives derivatives = request.line.has(transient_option.name) ? Derivatives::free : Derivatives::zero;
  return {parse_given_limits(request.simulator.equations(), request.line.values(given_option.name), derivatives,
                             given_option.name, RatesOf::continuous_variables),
          derivatives, [&](const Settings& settings) { return operating_point_of(request.simulator, settings); }};
}

BoundsAnswer find_bounds(const Request& request) {
  const FlatModel& model = request.simulator.equations();
  RangeOptions options = options_of(request.line);
  const BoundsQuestion question = question_of(request);
  ProgressBar bar("bounds");
  options.progress = [&](double fraction) { bar.update(fraction); };
  BoundsAnswer answer{.bounds = {}, .is_branch = request.line.has(branch_option.name), .gap = options.gap};
  if (answer.is_branch) {
    answer.bounds = bound_branch(model, request.settings, options, question);
  } else {
    auto [bounds, branch] = bound_steady_states_and_branch(model, request.settings, options, question);
    answer.bounds = std::move(bounds);
    answer.branch = std::move(branch);
  }
  bar.clear();
  return answer;
}

ExitStatus run_bounds(const Request& request) {
  const FlatModel& model = request.simulator.equations();
  const std::vector<Expr> explained = symbols_named(model, request.line.values(worst_case_option.name));
  const BoundsAnswer answer = find_bounds(request);
  const JsonSource as_json = [&](const TextSink& sink) { write_bounds_json(sink, model, answer); };
  request.json ? as_json(request.output) : request.output(bounds_as_text(request, answer, explained));
  write_report(request.line, {"bounds", model, as_json});
  return report_bounds_shortfalls(request, answer);
}

}  // namespace

Verb bounds_verb() {
  return {{.name = "bounds",
           .summary = "prove the range of every variable at steady state",
           .options = {branch_option, gap_option, time_limit_option, worst_case_option, given_option, transient_option,
                       at_option},
           .example = "--set load=40:60 --worst-case pump.q\n--branch --set wear=0.9:1.1\n--given 'level >= 3' --gap "
                      "0.001 --json"},
          run_bounds};
}

}  // namespace settle
