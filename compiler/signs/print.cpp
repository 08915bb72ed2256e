#include "compiler/signs/print.h"

#include <algorithm>

#include "runtime/io/dot.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"

namespace settle::signs {
namespace {

constexpr std::array<std::string_view, 5> feedback_names{"none", "undercompensatory", "compensatory",
                                                         "overcompensatory", "undecided"};

constexpr std::array<std::string_view, 3> evidence_names{"graph", "branch", "open"};
constexpr std::array<std::string_view, 4> status_names{"not_asked", "not_needed", "proved", "not_proved"};

std::string_view evidence_of(Signs signs, Signs by_graph) {
  return evidence_names[static_cast<int>(evidence_for(signs, by_graph))];
}

std::string_view feedback_of(const Response& response) { return feedback_names[static_cast<int>(response.feedback)]; }

std::vector<std::string> names_at(const SignedGraph& graph, const std::vector<int>& variables) {
  std::vector<std::string> names(variables.size());
  std::ranges::transform(variables, names.begin(), [&](int variable) { return graph.names[variable]; });
  return names;
}

std::string in_words(Signs signs) { return signs == either ? "either" : signs.text(); }

std::string reason_for(const SignedGraph& graph, const Disturbance& disturbance, const Response& response) {
  if (response.path.empty()) return "no path";
  std::vector<std::string> steps = names_at(graph, response.path);
  if (steps.size() > 10) {
    steps.erase(steps.begin() + 4, steps.end() - 4);
    steps.insert(steps.begin() + 4, "...");
  }
  std::string text = concat(disturbance.name, " -> ", join(steps, " -> "));
  if (response.feedback != Feedback::none) text += concat("; ", feedback_of(response), " feedback");
  if (!response.integrators.empty()) text += concat(" by ", list_in_words(names_at(graph, response.integrators)));
  if (response.feedback == Feedback::compensatory && response.final != zero) text += "; other paths decide the end";
  if (response.may_be_inverse()) text += response.is_inverse() ? "; inverse response" : "; may be inverse";
  return text;
}

std::string evidence_of(const Response& response, const Response& by_graph) {
  const std::string_view initial = evidence_of(response.initial, by_graph.initial);
  const std::string_view final = evidence_of(response.final, by_graph.final);
  return initial == final ? std::string(final) : concat(initial, ", ", final);
}

/// If not, all signs have the same evidence, and the text says it once.
bool leaves_signs_open(const Findings& findings) { return std::ranges::any_of(findings.by_graph, &Outcome::is_open); }

std::string table_of(const Findings& findings, std::size_t number) {
  const SignedGraph& graph = findings.graph;
  const Disturbance& disturbance = graph.disturbances[number];
  const Outcome& outcome = findings.branch.outcomes[number];
  const bool shows_evidence = leaves_signs_open(findings);
  TextTable table(std::vector(shows_evidence ? 5 : 4, Align::left));
  const auto add_row = [&](std::vector<std::string> cells) {
    if (!shows_evidence) cells.erase(cells.begin() + 3);
    table.add_row(std::move(cells));
  };
  // Both columns of signs have one width, whatever they hold.
  add_row({"variable", "initial", "final  ", "evidence", "why"});
  for (int variable = 0; variable < graph.size(); ++variable) {
    const Response& response = outcome.responses[variable];
    add_row({graph.names[variable], in_words(response.initial), in_words(response.final),
             evidence_of(response, findings.by_graph[number].responses[variable]),
             reason_for(graph, disturbance, response)});
  }
  std::string text = concat("If ", disturbance.name, " rises:\n", table.to_text("  "));
  if (!outcome.patterns.is_merged) {
    text += concat("  The balances allow ", counted(outcome.patterns.found.size(), "final pattern"),
                   outcome.has_signs_of(findings.by_graph[number]) ? "" : " on the operating branch", ".\n");
  }
  for (const std::string& note : outcome.notes) text += concat("  Note: ", note, ".\n");
  return text + '\n';
}

std::string list_of(const std::vector<Fault>& faults, std::string_view where) {
  std::string text = faults.empty() ? concat("No single one of these disturbances explains the symptoms", where, ".\n")
                                    : concat("These faults can explain the symptoms", where, ":\n");
  for (const Fault& fault : faults) {
    const char* const when = !fault.fits_final    ? "at first"
                             : fault.fits_initial ? "at first or in the end"
                                                  : "in the end";
    text += concat("  ", fault.disturbance, fault.direction == positive ? " rose" : " fell", " (as seen ", when, ")\n");
  }
  return text + '\n';
}

std::string diagnosis_of(const std::vector<Fault>& faults, const std::vector<Fault>& by_graph) {
  if (faults == by_graph) return list_of(faults, "");
  return list_of(faults, " on the operating branch") +
         list_of(by_graph, " if the plant may be at another steady state");
}

std::string legend_of(const Findings& findings) {
  std::string text =
      "+ rises, 0 stays, - falls; where several stand, each is possible. Narrower min and max decide more.\n";
  if (!leaves_signs_open(findings))
    return text + "This holds for small steps from a stable, isolated steady state within the declared ranges.\n";
  text +=
      "This holds for small steps from a stable, isolated steady state. The evidence, at first and in the end:\n"
      "  graph   at every such state within the declared ranges\n"
      "  branch  proved over the same ranges, but only on the operating branch, which continues the answer of steady\n"
      "  open    neither decides\n";
  const bool is_proved = findings.branch.status == Narrowing::Status::proved;
  for (const std::string& remark : findings.branch.remarks)
    text += concat(is_proved ? "On the branch, " : "The branch is not used: ", remark, ".\n");
  return text;
}

void write_signs(JsonWriter& json, std::string_view key, Signs signs) {
  json.key(key).begin_array();
  for (const char sign : signs.text()) json.value(std::string(1, sign));
  json.end_array();
}

void write_responses(JsonWriter& json, const SignedGraph& graph, const Outcome& outcome, const Outcome& by_graph) {
  json.begin_object();
  for (int variable = 0; variable < graph.size(); ++variable) {
    const Response& response = outcome.responses[variable];
    json.key(graph.names[variable]).begin_object();
    write_signs(json, "initial", response.initial);
    write_signs(json, "final", response.final);
    json.member("inverse", response.is_inverse() ? "yes" : response.may_be_inverse() ? "possible" : "no");
    json.key("path").array(names_at(graph, response.path)).member("feedback", feedback_of(response));
    json.key("integrators").array(names_at(graph, response.integrators));
    const Response& everywhere = by_graph.responses[variable];
    json.key("evidence").begin_object().member("initial", evidence_of(response.initial, everywhere.initial));
    json.member("final", evidence_of(response.final, everywhere.final)).end_object();
    write_signs(json.key("graph").begin_object(), "initial", everywhere.initial);
    write_signs(json, "final", everywhere.final);
    json.end_object().end_object();
  }
  json.end_object();
}

void write_patterns(JsonWriter& json, const SignedGraph& graph, const Outcome& outcome) {
  json.begin_array();
  for (const Pattern& pattern : outcome.patterns.found) {
    json.begin_object();
    for (int variable = 0; variable < graph.size(); ++variable)
      json.member(graph.names[variable], pattern[variable].text());
    json.end_object();
  }
  json.end_array();
}

void write_faults(JsonWriter& json, std::string_view key, const std::vector<Fault>& faults) {
  json.key(key).begin_array();
  for (const Fault& fault : faults) {
    json.begin_object().member("disturbance", fault.disturbance).member("direction", fault.direction.text());
    json.member("initial", fault.fits_initial).member("final", fault.fits_final).end_object();
  }
  json.end_array();
}

}  // namespace

std::string as_text(const Findings& findings) {
  std::string text;
  for (std::size_t k = 0; k < findings.by_graph.size(); ++k) text += table_of(findings, k);
  if (findings.faults) text += diagnosis_of(*findings.faults, findings.graph_faults);
  return text + legend_of(findings);
}

std::string as_dot(const SignedGraph& graph) {
  std::string text = "digraph signs {\n  rankdir=LR;\n";
  const auto arc = [&](const std::string& from, int to, Signs slope, std::string_view remark = {}) {
    if (slope == zero) return;
    const Signs effect = graph.effect(to, slope);
    text += concat("  ", dot_string(from), " -> ", dot_string(graph.names[to]), " [label=\"", in_words(effect), remark,
                   effect.is_strict() ? "\"];\n" : "\", style=dashed];\n");
  };
  for (const Disturbance& disturbance : graph.disturbances) {
    text += concat("  ", dot_string(disturbance.name), " [shape=box];\n");
    for (int variable = 0; variable < graph.size(); ++variable)
      arc(disturbance.name, variable, disturbance.slopes[variable]);
  }
  for (int variable = 0; variable < graph.size(); ++variable) {
    const Slope& own = graph.own(variable);
    text += concat("  ", dot_string(graph.names[variable]), own.by_value == zero ? " [peripheries=2];\n" : ";\n");
    for (const Slope& slope : graph.equations[variable]) {
      const bool is_own = slope.column == variable;
      if (!is_own || own.order() > 0) arc(graph.names[slope.column], variable, slope.by_value);
      if (!is_own) arc(graph.names[slope.column], variable, slope.by_rate, " der");
    }
  }
  return text + "}\n";
}

void write_json(JsonWriter& json, const Findings& findings) {
  const SignedGraph& graph = findings.graph;
  const std::vector<Outcome>& outcomes = findings.branch.outcomes;
  const auto for_each_disturbance = [&](std::string_view key, const auto& write) {
    json.key(key).begin_object();
    for (std::size_t k = 0; k < outcomes.size(); ++k) {
      json.key(graph.disturbances[k].name);
      write(k);
    }
    json.end_object();
  };
  json.begin_object();
  for_each_disturbance("responses",
                       [&](std::size_t k) { write_responses(json, graph, outcomes[k], findings.by_graph[k]); });
  for_each_disturbance("patterns", [&](std::size_t k) { write_patterns(json, graph, outcomes[k]); });
  for_each_disturbance("notes", [&](std::size_t k) { json.array(outcomes[k].notes); });
  json.key("branch").begin_object().member("status", status_names[static_cast<int>(findings.branch.status)]);
  json.key("remarks").array(findings.branch.remarks).end_object();
  if (findings.faults) {
    write_faults(json, "faults", *findings.faults);
    write_faults(json, "graph_faults", findings.graph_faults);
  }
  json.end_object();
}

}  // namespace settle::signs
