#include "runtime/app/verify_verb.h"

#include <algorithm>

#include "runtime/app/given_limits.h"
#include "runtime/app/proved_ranges.h"
#include "runtime/app/variables.h"
#include "runtime/app/witness_json.h"
#include "runtime/io/dot.h"
#include "runtime/io/json.h"
#include "runtime/support/text.h"
#include "runtime/verify/synthesis.h"
#include "runtime/verify/verification.h"

namespace settle {
namespace {

using verifying::Finding;
using verifying::QualitativeState;
using verifying::Verification;

constexpr Option graph_format_option{"--format", "text|dot", "verdicts for people (the default), or the graph"};

constexpr Option landmark_option{"--landmark", "NAME=VALUE", "split the states where a variable passes a value", true};

constexpr Option reach_option{"--reach", "CONDITION", "can NAME OP VALUE be reached? Several must hold at once", true};

constexpr Option synthesize_option{"--synthesize", "INPUT", "seek a rule for a Boolean input that keeps every assert"};

/// The goal stands in for the model's assertions.
bool has_goal(const Request& request) { return !request.line.values(reach_option.name).empty(); }

std::vector<GivenLimit> goal_of(const Request& request) {
  try {
    return parse_given_limits(request.simulator.model, request.line.values(reach_option.name), Derivatives::free);
  } catch (const UsageError& error) {
    constexpr std::string_view other_option = "--given";
    const std::string_view message = error.what();
    if (!message.starts_with(other_option)) throw;
    throw UsageError(concat(reach_option.name, message.substr(other_option.size())));
  }
}

const char* reachability_of(const Finding& finding) {
  if (finding.verdict == AssertionVerdict::holds) return "never";
  return finding.witness ? "reachable" : "unknown";
}

verifying::Landmark landmark_from(const FlatModel& model, const std::string& assignment) {
  const auto [name, text] = split_assignment(assignment);
  const std::vector<Expr> symbols = symbols_named(model, std::vector<std::string>{name});
  const bool is_one = symbols.size() == 1 && is_variable(model.role_of(symbols[0]));
  const std::optional<double> value = is_one ? parse_value(model, symbols[0], text) : std::nullopt;
  if (!value) throw UsageError(concat("--landmark needs one variable and a value for it, not '", assignment, "'"));
  return {symbols[0], *value};
}

const char* verdict_of(const Finding& finding) {
  if (finding.verdict == AssertionVerdict::holds) return "holds";
  return finding.witness ? "violated" : "unknown";
}

std::string_view sign_of(int direction) { return std::string_view("-0+").substr(direction + 1, 1); }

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

class Report {
 public:
  Report(const Request& request, const Verification& result)
      : request_(request), flat_(request.simulator.model), result_(result), states_(result.graph.states) {}

  void write_json() const {
    JsonWriter json(request_.output);
    json.begin_object().member("complete", result_.graph.obstacle.empty());
    if (!result_.graph.obstacle.empty()) json.member("obstacle", result_.graph.obstacle);
    if (has_goal(request_)) {
      json.key("reach").begin_object().member("verdict", reachability_of(result_.findings[0]));
      write_evidence(json, result_.findings[0]);
      json.end_object();
    } else {
      write_assertions(json);
    }
    json.key("states").begin_array();
    for (std::size_t id = 0; id < states_.size(); ++id) write_state(json, id);
    json.end_array().key("transitions").begin_array();
    for (std::size_t id = 0; id < states_.size(); ++id) {
      for (const int next : states_[id].successors) json.begin_array().value(id).value(next).end_array();
    }
    json.end_array().key("dead_ends").array(result_.graph.dead_ends()).end_object();
  }

  [[nodiscard]] std::string as_dot() const {
    std::string text = concat("digraph ", dot_string(flat_.name), " {\n  node [shape=box];\n");
    for (std::size_t id = 0; id < states_.size(); ++id) {
      text += concat("  ", id, " [label=", dot_string(in_words(id)), "];\n");
      for (const int next : states_[id].successors) text += concat("  ", id, " -> ", next, ";\n");
    }
    return text + "}\n";
  }

  [[nodiscard]] std::string as_text() const {
    std::string text = concat(flat_.name, ": qualitative states: ", states_.size(), "\n");
    for (std::size_t k = 0; k < result_.findings.size(); ++k) {
      const Finding& finding = result_.findings[k];
      text += concat("\n", heading(k), "\n");
      for (const int id : finding.trace) text += concat("  ", in_words(id), "\n");
      if (!finding.witness) continue;
      text += concat(has_goal(request_) ? "  It is reached" : "  It fails", " at time ",
                     rounded_digits(finding.witness->time), " in: ", replay(*finding.witness), "\n");
      if (!finding.witness->remark.empty()) text += concat("  This needs ", finding.witness->remark, "\n");
    }
    for (const int id : result_.graph.dead_ends()) text += concat("\ndead end  ", in_words(id), "\n");
    return text;
  }

 private:
  [[nodiscard]] std::string heading(std::size_t k) const {
    const Finding& finding = result_.findings[k];
    if (!has_goal(request_)) return concat(verdict_of(finding), "  ", flat_.origins[flat_.assertions[k].origin].text);
    std::string goal;
    for (const std::string& part : request_.line.values(reach_option.name)) {
      goal += concat(goal.empty() ? "" : " and ", part);
    }
    return concat(reachability_of(finding), "  ", goal);
  }

  void write_evidence(JsonWriter& json, const Finding& finding) const {
    json.key("trace").array(finding.trace);
    if (finding.witness) write_witness(json.key("witness"), result_.model, *finding.witness, replay(*finding.witness));
  }

  void write_assertions(JsonWriter& json) const {
    json.key("assertions").begin_array();
    for (std::size_t k = 0; k < result_.findings.size(); ++k) {
      const Finding& finding = result_.findings[k];
      json.begin_object().member("message", flat_.assertions[k].message).member("verdict", verdict_of(finding));
      write_evidence(json, finding);
      json.end_object();
    }
    json.end_array();
  }

  /// Numbers are written with all their digits.
  [[nodiscard]] std::string assignment(const Uncertainty& target, double value) const {
    const bool has_words = target.is_discrete && target.source.op() == Op::symbol;
    return concat(target.name, "=",
                  has_words ? value_in_words(flat_.declaration_of(target.source), value) : concat(value));
  }

  [[nodiscard]] std::string replay(const Counterexample& witness) const {
    const double start = flat_.experiment.start_time.value_or(0);
    std::string line = concat("simulate --stop ", rounded_digits(witness.time + 0.1 * (witness.time - start) + 0.1));
    for (const std::string& setting : request_.line.values("--set")) {
      const bool is_replaced =
          std::ranges::count(result_.model.numbers, split_assignment(setting).first, &Uncertainty::name) > 0;
      if (!is_replaced) line += concat(" --set ", shell_word(setting));
    }
    for (std::size_t k = 0; k < witness.numbers.size(); ++k) {
      line += concat(" --set ", shell_word(assignment(result_.model.numbers[k], witness.numbers[k])));
    }
    for (const Counterexample::InputChange& change : witness.input_changes) {
      const std::string value = assignment(result_.model.inputs[change.input], change.value);
      line += concat(" --change ", shell_word(concat(value, "@", change.time)));
    }
    return line;
  }

  [[nodiscard]] const std::string& number_name(std::size_t k) const { return result_.model.numbers[k].name; }
  [[nodiscard]] std::string variable_name(std::size_t k) const { return name_of(flat_, result_.model.variables[k]); }
  [[nodiscard]] const Declaration& declaration(std::size_t k) const {
    return flat_.declaration_of(result_.model.variables[k]);
  }
  [[nodiscard]] bool is_discrete(const QualitativeState& state, std::size_t k) const {
    return declaration(k).type != Type::real && state.values[k].is_point();
  }

  void write_state(JsonWriter& json, std::size_t id) const {
    const QualitativeState& state = states_[id];
    json.begin_object().member("id", id).key("discrete").begin_object();
    for (std::size_t k = 0; k < state.values.size(); ++k) {
      if (!is_discrete(state, k)) continue;
      if (declaration(k).type == Type::boolean) {
        json.member(variable_name(k), state.values[k].is(1));
      } else {
        json.member(variable_name(k), state.values[k].low());
      }
    }
    json.end_object().key("ranges").begin_object();
    for (std::size_t k = 0; k < state.values.size(); ++k) {
      if (!is_discrete(state, k)) json.key(variable_name(k)).range(state.values[k].low(), state.values[k].high());
    }
    for (std::size_t k = 0; k < state.numbers.size(); ++k) {
      json.key(number_name(k)).range(state.numbers[k].low(), state.numbers[k].high());
    }
    json.end_object().key("directions").begin_object();
    for (std::size_t k = 0; k < state.directions.size(); ++k) {
      json.member(name_of(flat_, result_.model.states[k]), sign_of(state.directions[k]));
    }
    json.end_object().end_object();
  }

  [[nodiscard]] std::string in_words(std::size_t id) const {
    constexpr std::array<const char*, 3> moves{" falls", " rests", " rises"};
    const QualitativeState& state = states_[id];
    std::string text = concat(id, ":");
    const char* separator = " ";
    for (std::size_t k = 0; k < state.values.size(); ++k) {
      const std::vector<Expr>& states = result_.model.states;
      const auto place = std::ranges::find(states, result_.model.variables[k]);
      const Interval range = state.values[k];
      if (is_discrete(state, k)) {
        text += concat(separator, variable_name(k), " = ", value_in_words(declaration(k), range.low()));
      } else if (place != states.end()) {
        text += concat(separator, variable_name(k), moves[state.directions[place - states.begin()] + 1], " in ",
                       proved_in_words(declaration(k), range.low(), -1), " to ",
                       proved_in_words(declaration(k), range.high(), 1));
      } else {
        continue;
      }
      separator = ", ";
    }
    return text;
  }

  const Request& request_;
  const FlatModel& flat_;
  const Verification& result_;
  const std::vector<QualitativeState>& states_;
};

ExitStatus report_failures(const Request& request, const Verification& result) {
  const FlatModel& model = request.simulator.model;
  ExitStatus status = ExitStatus::answered;
  if (!result.graph.obstacle.empty()) {
    request.messages(to_text({model.place, concat("the graph of states is not complete: ", result.graph.obstacle)}));
    status = ExitStatus::no_full_answer;
  }
  if (has_goal(request)) {
    if (result.findings[0].verdict != AssertionVerdict::unknown) return ExitStatus::answered;
    request.messages(to_text({.place = model.place,
                              .message = "the goal was neither reached nor ruled out",
                              .severity = Severity::warning}));
    return ExitStatus::no_full_answer;
  }
  for (std::size_t k = 0; k < result.findings.size(); ++k) {
    if (result.findings[k].verdict == AssertionVerdict::holds) continue;
    const bool is_violated = result.findings[k].witness.has_value();
    const Assertion& assertion = model.assertions[k];
    const char* const opening = is_violated ? "a behaviour breaks this assertion: " : "neither proved nor refuted: ";
    request.messages(to_text({.place = model.origins[assertion.origin].place,
                              .message = opening + assertion.message,
                              .severity = is_violated ? assertion.severity : Severity::warning}));
    if (assertion.severity != Severity::error) continue;
    status = std::max(status, is_violated ? ExitStatus::assertion_violated : ExitStatus::no_full_answer);
  }
  return status;
}

ExitStatus report_rule(const Request& request, const std::optional<verifying::SwitchingRule>& rule) {
  const FlatModel& model = request.simulator.model;
  if (request.json) {
    JsonWriter json(request.output);
    json.begin_object().member("found", rule.has_value());
    if (rule) json.member("rule", verifying::when_equation(model, *rule));
    json.end_object();
  } else if (rule) {
    request.output(concat("// Every assertion holds with this rule. Declare ", name_of(model, rule->input),
                          " without `input`, and with fixed = true.\n", verifying::when_equation(model, *rule)));
  }
  if (rule) return ExitStatus::answered;
  request.messages(to_text({model.place, "no switching rule was found; --landmark adds thresholds to try"}));
  return ExitStatus::no_full_answer;
}

ExitStatus run_verify(const Request& request) {
  const FlatModel& model = request.simulator.model;
  const std::vector<std::string> assignments = request.line.values(landmark_option.name);
  std::vector<verifying::Landmark> landmarks;
  landmarks.reserve(assignments.size());
  for (const std::string& assignment : assignments) landmarks.push_back(landmark_from(model, assignment));
  const double start = model.experiment.start_time.value_or(0);
  const double time_limit = positive_number(request.line, time_limit_option, 60);
  const std::vector<std::string> ours = request.line.values(synthesize_option.name);
  if (!ours.empty()) {
    if (has_goal(request) || request.line.value(graph_format_option.name) == "dot") {
      throw UsageError("--synthesize cannot be combined with --reach or --format dot");
    }
    const Expr input = settable_symbol(model, ours.back());
    return report_rule(request, verifying::synthesize(model, request.settings, input, start, time_limit, landmarks));
  }
  const Verification result =
      verifying::verify(has_goal(request) ? verifying::avoiding(model, goal_of(request)) : model, request.settings,
                        symbols_where(model, is_variable), start, time_limit, landmarks);
  const Report report(request, result);
  if (request.json) {
    report.write_json();
  } else {
    request.output(request.line.value(graph_format_option.name) == "dot" ? report.as_dot() : report.as_text());
  }
  return report_failures(request, result);
}

}  // namespace

Verb verify_verb() {
  return {{.name = "verify",
           .summary = "prove or refute each assert, for all time",
           .options = {reach_option, synthesize_option, landmark_option, graph_format_option, time_limit_option},
           .example = "--set c=0.3:0.6"},
          run_verify};
}

}  // namespace settle
