#include <algorithm>

#include "compiler/driver/verbs.h"
#include "compiler/signs/print.h"
#include "runtime/app/proved_ranges.h"
#include "runtime/dynamics/steady_system.h"
#include "runtime/model/given_values.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr Option graph_only_option{"--graph-only", "",
                                   "give only what holds at every steady state; leave out the operating branch"};
constexpr Option branch_time_option{"--time-limit", "SECONDS",
                                    "for the operating branch: then stop, with what is proved; 10 by default"};
constexpr double default_branch_seconds = 10;

/// The Real inputs and uncertain parameters, or else all Real parameters.
std::vector<Expr> usual_disturbances(const LoadedModel& loaded) {
  const FlatModel& model = loaded.model;
  std::vector<Expr> all =
      symbols_where(model, [](Role role) { return role == Role::parameter || role == Role::input; });
  std::erase_if(all, [&](Expr given) { return model.declaration_of(given).type != Type::real; });
  std::vector<Expr> uncertain = all;
  std::erase_if(uncertain, [&](Expr given) {
    const Expr value = model.variable_of(given).value;
    const auto is_its_range = [&](const Setting& setting) {
      return setting.symbol == given && setting.low < setting.high;
    };
    return model.role_of(given) != Role::input && !(value.exists() && value.op() == Op::between) &&
           std::ranges::none_of(loaded.settings, is_its_range);
  });
  if (all.empty()) throw UsageError(concat(model.name, " has no Real parameter or input to disturb"));
  return uncertain.empty() ? all : uncertain;
}

std::vector<Expr> read_disturbances(const LoadedModel& loaded, const std::vector<std::string>& names) {
  std::vector<Expr> disturbed;
  for (const std::string& name : names) {
    const Expr given = settable_symbol(loaded.model, name);
    if (loaded.model.declaration_of(given).type != Type::real) {
      throw UsageError(concat("only a Real can be disturbed, and '", name, "' is none"));
    }
    if (std::ranges::count(disturbed, given) == 0) disturbed.push_back(given);
  }
  return names.empty() ? usual_disturbances(loaded) : disturbed;
}

signs::Symptom read_symptom(const signs::SignedGraph& graph, const std::string& assignment) {
  const auto [name, text] = split_assignment(assignment);
  const auto variable = std::ranges::find(graph.names, name);
  if (variable == graph.names.end()) {
    const auto meant = closest_name(name, graph.names);
    throw UsageError(
        concat("'", name, "' is no continuous variable", meant ? concat("; did you mean '", *meant, "'?") : ""));
  }
  const auto sign = std::ranges::find(signs::single_signs, text, &signs::Signs::text);
  if (sign == signs::single_signs.end()) throw UsageError(concat("--observed needs +, 0 or -, not '", text, "'"));
  return {static_cast<int>(variable - graph.names.begin()), *sign};
}

ExitStatus find_signs(const Invocation& invocation) {
  const bool as_dot = invocation.line.value("--format") == "dot";
  if (as_dot && (invocation.json || invocation.line.has("--observed") || invocation.line.has(report_option.name))) {
    throw UsageError("--format dot goes with none of --json, --report and --observed");
  }
  const double seconds = positive_number(invocation.line, branch_time_option, default_branch_seconds);
  const LoadedModel loaded = load_expanded_model(invocation.request, invocation.library);
  if (const std::optional<Place> delay = place_of_a_delay(loaded.model))
    throw InputError(*delay, "signs of a model with a delay() are not supported");
  static_cast<void>(given_values(loaded.model, loaded.settings));  // refuses values outside their limits
  const std::vector<Expr> disturbed = read_disturbances(loaded, invocation.line.values("--disturb"));
  signs::Findings findings{signs::signed_graph(loaded.model, loaded.settings, disturbed)};
  const signs::SignedGraph& graph = findings.graph;
  if (as_dot) {
    write_output(signs::as_dot(graph));
    return ExitStatus::answered;
  }
  const std::vector<std::string> observed = invocation.line.values("--observed");
  std::vector<signs::Symptom> symptoms;
  symptoms.reserve(observed.size());
  for (const std::string& assignment : observed) symptoms.push_back(read_symptom(graph, assignment));
  findings.by_graph.reserve(disturbed.size());
  for (const signs::Disturbance& cause : graph.disturbances) findings.by_graph.push_back(signs::respond(graph, cause));
  findings.branch =
      invocation.line.has(graph_only_option.name)
          ? signs::Narrowing{findings.by_graph}
          : signs::narrow_on_branch(loaded.model, loaded.settings, disturbed, graph, findings.by_graph, seconds);
  if (!symptoms.empty()) {
    findings.faults = signs::faults_behind(graph, findings.branch.outcomes, symptoms);
    findings.graph_faults = signs::faults_behind(graph, findings.by_graph, symptoms);
  }
  const JsonSource as_json = [&](const TextSink& sink) {
    JsonWriter json(sink);
    signs::write_json(json, findings);
  };
  invocation.answer({"signs", loaded.model, as_json}, [&] { return signs::as_text(findings); });
  const bool is_full =
      std::ranges::all_of(findings.branch.outcomes, [](const auto& outcome) { return outcome.notes.empty(); });
  return is_full ? ExitStatus::answered : ExitStatus::no_full_answer;
}

}  // namespace

CompilerVerb signs_verb() {
  return {{.name = "signs",
           .summary = "which way does each variable move, at first and in the end?",
           .options = {{"--disturb", "NAME", "an input or parameter that rises; by default, each uncertain one", true},
                       {"--observed", "NAME=SIGN", "a symptom, +, 0 or -: list the faults that explain them all", true},
                       {"--format", "text|dot", "tables for people (the default), or the signed graph for Graphviz"},
                       graph_only_option,
                       branch_time_option},
           .example = "\n--disturb R1\n--observed level=+ --observed flow=0"},
          find_signs};
}

}  // namespace settle
