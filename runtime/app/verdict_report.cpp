#include "runtime/app/verdict_report.h"

#include <algorithm>
#include <map>

#include "runtime/app/interruption.h"
#include "runtime/app/invariant_report.h"
#include "runtime/app/proved_ranges.h"
#include "runtime/app/variables.h"
#include "runtime/app/witness_json.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

using verifying::Finding;

std::string shell_word(const std::string& word) {
  const auto is_plain = [](char letter) {
    return (letter >= 'a' && letter <= 'z') || (letter >= '@' && letter <= 'Z') || (letter >= '-' && letter <= ':') ||
           letter == '=' || letter == '_';
  };
  if (std::ranges::all_of(word, is_plain)) return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return quoted + "'";
}

}  // namespace

VerdictReport::VerdictReport(const Request& request, const verifying::Verification& result, std::string goal)
    : request_(request),
      flat_(request.simulator.equations()),
      result_(result),
      goal_(std::move(goal)),
      states_(flat_, result.model) {}

std::string_view VerdictReport::verdict_of(const Finding& finding) const {
  constexpr std::array<std::string_view, 3> of_goals{"never", "reachable", "unknown"};
  if (result_.latest_arrival) return "reachable";
  return goal_.empty() ? name_of(finding.verdict) : of_goals[static_cast<std::size_t>(finding.verdict)];
}

std::string_view VerdictReport::always() const {
  if (result_.latest_arrival) return "yes";
  return result_.escape || result_.findings[0].verdict == AssertionVerdict::holds ? "no" : "unknown";
}

/// Numbers are written with all their digits.
std::string VerdictReport::assignment(const Uncertainty& target, double value) const {
  const bool has_words = target.is_discrete && target.source.op() == Op::symbol;
  return concat(target.name, "=",
                has_words ? value_in_words(flat_.declaration_of(target.source), value) : concat(value));
}

std::string VerdictReport::replay(const Counterexample& witness) const {
  const double start = flat_.experiment.start_time.value_or(0);
  const double stop = witness.time + 0.1 * (witness.time - start) + 0.1;
  std::string line = concat("simulate --stop ", rounded_digits(stop, digits_to_tell_apart(start, stop)));
  const auto is_read_at_the_start = [&](const Uncertainty& input) {
    const auto is_input = [&](Expr node) { return node == input.atom; };
    return has_node(result_.model.first_states, is_input) ||
           has_node(result_.model.first_implicit.residuals, is_input) ||
           std::ranges::any_of(result_.model.carried,
                               [&](const Carried& each) { return has_node({&each.first, 1}, is_input); });
  };
  std::map<std::string, std::string> first_inputs;
  for (const auto& [time, number, value] : witness.input_changes) {
    const Uncertainty& input = result_.model.inputs[number];
    if (time == start && !input.is_discrete && is_read_at_the_start(input))
      first_inputs.emplace(input.name, assignment(input, value));
  }
  for (const std::string& setting : request_.line.values("--set")) {
    const bool is_replaced =
        std::ranges::count(result_.model.numbers, split_assignment(setting).first, &Uncertainty::name) > 0;
    if (!is_replaced && !first_inputs.contains(split_assignment(setting).first))
      line += concat(" --set ", shell_word(setting));
  }
  for (const auto& [name, text] : first_inputs) line += concat(" --set ", shell_word(text));
  for (std::size_t k = 0; k < witness.numbers.size(); ++k) {
    line += concat(" --set ", shell_word(assignment(result_.model.numbers[k], witness.numbers[k])));
  }
  for (const Counterexample::InputChange& change : witness.input_changes) {
    const std::string value = assignment(result_.model.inputs[change.input], change.value);
    line += concat(" --change ", shell_word(concat(value, "@", change.time)));
  }
  return line;
}

std::vector<std::string> VerdictReport::escape() const {
  std::vector<std::string> assignments;
  for (const auto* list : {&result_.model.numbers, &result_.model.inputs}) {
    for (const Uncertainty& each : *list)
      assignments.push_back(assignment(each, (*result_.escape)[assignments.size()]));
  }
  return assignments;
}

void VerdictReport::write_finding(JsonWriter& json, const Finding& finding) const {
  json.member("verdict", verdict_of(finding)).key("trace").array(finding.trace);
  if (finding.witness) write_witness(json.key("witness"), result_.model, *finding.witness, replay(*finding.witness));
}

void VerdictReport::write_history(JsonWriter& json) const {
  const verifying::StateGraph& history = result_.history;
  json.key("history").begin_object().key("path").array(result_.path);
  json.member("complete", history.obstacle.empty()).key("states").begin_array();
  for (std::size_t step = 0; step < history.states.size() && history.obstacle.empty(); ++step) {
    const verifying::QualitativeState& state = history.states[step];
    states_.write(json.begin_object(), result_.path[step], state);
    json.key("entered").range(state.entered.low(), state.entered.high()).end_object();
  }
  json.end_array().end_object();
}

void VerdictReport::write_json(const TextSink& sink) const {
  JsonWriter json(sink);
  note_interruption(json.begin_object());
  json.member("complete", result_.graph.obstacle.empty()).member("parts", result_.graph.parts);
  if (!result_.graph.obstacle.empty()) json.member("obstacle", result_.graph.obstacle);
  write_invariant_set(json, flat_, result_);
  if (goal_.empty()) {
    json.key("assertions").begin_array();
    for (std::size_t k = 0; k < result_.findings.size(); ++k) {
      write_finding(json.begin_object().member("message", flat_.assertions[k].message), result_.findings[k]);
      json.end_object();
    }
    json.end_array();
  } else {
    write_finding(json.key("reach").begin_object().member("goal", goal_), result_.findings[0]);
    json.member("always", always());
    if (result_.latest_arrival) json.member("latest", *result_.latest_arrival);
    if (result_.escape) json.key("escape").array(escape());
    json.end_object();
  }
  if (!result_.path.empty()) write_history(json);
  states_.write(json, result_.graph);
  json.end_object();
}

std::string VerdictReport::always_in_words() const {
  if (result_.latest_arrival) {
    return concat("  It is always reached, by time ", proved_in_words({}, *result_.latest_arrival, 1), "\n");
  }
  if (result_.escape) return concat("  It is not always reached: never with ", list_in_words(escape(), 20), "\n");
  return always() == "no" ? "" : "  It is not known whether it is always reached\n";
}

std::string VerdictReport::history_in_words() const {
  const verifying::StateGraph& history = result_.history;
  if (!history.obstacle.empty()) return "";
  std::string text = "\nhistory\n" + states_.as_table(result_.path, history);
  if (history.states.size() == result_.path.size()) return text;
  return concat(text, "  No behaviour on this path gets to state ", result_.path[history.states.size()], "\n");
}

std::string VerdictReport::as_text(bool lists_states) const {
  const verifying::StateGraph& graph = result_.graph;
  std::string text = result_.has_no_graph ? concat(flat_.name, ": no graph of states, as ", graph.obstacle, "\n")
                                          : concat(flat_.name, ": qualitative states: ", graph.states.size(), "\n");
  if (lists_states) text += states_.as_text(graph);
  for (std::size_t k = 0; k < result_.findings.size(); ++k) {
    const Finding& finding = result_.findings[k];
    const std::string& question = goal_.empty() ? flat_.origins[flat_.assertions[k].origin].text : goal_;
    text += concat("\n", request_.verdict(verdict_of(finding)), "  ", question, "\n");
    for (const int id : finding.trace) text += concat("  ", states_.in_words(id, graph.states[id]), "\n");
    if (!finding.witness) continue;
    text += concat(goal_.empty() ? "  It fails" : "  It is reached", " at time ",
                   time_in_words(flat_, finding.witness->time), " in: ", replay(*finding.witness), "\n");
    if (!finding.witness->remark.empty()) text += concat("  This needs ", finding.witness->remark, "\n");
  }
  if (!goal_.empty()) text += always_in_words();
  text += invariant_set_in_words(flat_, result_);
  if (!graph.dead_ends().empty()) text += "\ndead ends, where a behaviour may stay for ever\n";
  for (const int id : graph.dead_ends()) text += concat("  ", states_.in_words(id, graph.states[id]), "\n");
  return result_.path.empty() ? text : text + history_in_words();
}

ExitStatus VerdictReport::report_failures() const {
  ExitStatus status = ExitStatus::answered;
  const std::string& obstacle = (result_.graph.obstacle.empty() ? result_.history : result_.graph).obstacle;
  if (!obstacle.empty() && !result_.has_no_graph) {
    const char* const subject = result_.graph.obstacle.empty() ? "the history" : "the graph of states";
    request_.messages(to_text({flat_.place, concat(subject, " is not complete: ", obstacle)}));
    status = ExitStatus::no_full_answer;
  }
  warn_of_straying(request_, result_.straying_variables);
  request_.messages(invariant_failures_in_words(flat_, result_));
  if (!goal_.empty()) {
    if (result_.findings[0].verdict != AssertionVerdict::unknown || result_.latest_arrival) {
      return result_.path.empty() ? ExitStatus::answered : status;
    }
    request_.messages(to_text({.place = flat_.place,
                               .message = "the goal was neither reached nor ruled out",
                               .severity = Severity::warning}));
    return ExitStatus::no_full_answer;
  }
  for (std::size_t k = 0; k < result_.findings.size(); ++k) {
    if (result_.findings[k].verdict == AssertionVerdict::holds) continue;
    const bool is_violated = result_.findings[k].witness.has_value();
    const Assertion& assertion = flat_.assertions[k];
    const char* const opening = is_violated ? "a behaviour breaks this assertion: " : "neither proved nor refuted: ";
    request_.messages(to_text({.place = flat_.origins[assertion.origin].place,
                               .message = opening + assertion.message,
                               .severity = is_violated ? assertion.severity : Severity::warning}));
    if (assertion.severity != Severity::error) continue;
    status = std::max(status, is_violated ? ExitStatus::assertion_violated : ExitStatus::no_full_answer);
  }
  return status;
}

}  // namespace settle
