#include "compiler/signs/print.h"

#include <algorithm>

#include "runtime/io/dot.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"

namespace settle::signs {
namespace {

constexpr std::array<std::string_view, 5> feedback_names{"none", "undercompensatory", "compensatory",
                                                         "overcompensatory", "undecided"};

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

std::string table_of(const SignedGraph& graph, const Disturbance& disturbance, const Outcome& outcome) {
  TextTable table(std::vector(4, Align::left));
  // Both columns of signs have one width, whatever they hold.
  table.add_row({"variable", "initial", "final  ", "why"});
  for (int variable = 0; variable < graph.size(); ++variable) {
    const Response& response = outcome.responses[variable];
    table.add_row({graph.names[variable], in_words(response.initial), in_words(response.final),
                   reason_for(graph, disturbance, response)});
  }
  std::string text = concat("If ", disturbance.name, " rises:\n", table.to_text("  "));
  if (!outcome.patterns.is_merged) {
    text += concat("  The balances allow ", counted(outcome.patterns.found.size(), "final pattern"), ".\n");
  }
  for (const std::string& note : outcome.notes) text += concat("  Note: ", note, ".\n");
  return text + '\n';
}

std::string list_of(const std::vector<Fault>& faults) {
  std::string text = faults.empty() ? "No single one of these disturbances explains the symptoms.\n"
                                    : "These faults can explain the symptoms:\n";
  for (const Fault& fault : faults) {
    const char* const when = !fault.fits_final    ? "at first"
                             : fault.fits_initial ? "at first or in the end"
                                                  : "in the end";
    text += concat("  ", fault.disturbance, fault.direction == positive ? " rose" : " fell", " (as seen ", when, ")\n");
  }
  return text + '\n';
}

void write_signs(JsonWriter& json, std::string_view key, Signs signs) {
  json.key(key).begin_array();
  for (const char sign : signs.text()) json.value(std::string(1, sign));
  json.end_array();
}

void write_responses(JsonWriter& json, const SignedGraph& graph, const Outcome& outcome) {
  json.begin_object();
  for (int variable = 0; variable < graph.size(); ++variable) {
    const Response& response = outcome.responses[variable];
    json.key(graph.names[variable]).begin_object();
    write_signs(json, "initial", response.initial);
    write_signs(json, "final", response.final);
    json.member("inverse", response.is_inverse() ? "yes" : response.may_be_inverse() ? "possible" : "no");
    json.key("path").array(names_at(graph, response.path)).member("feedback", feedback_of(response));
    json.key("integrators").array(names_at(graph, response.integrators)).end_object();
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

}  // namespace

std::string as_text(const Findings& findings) {
  std::string text;
  for (std::size_t k = 0; k < findings.outcomes.size(); ++k) {
    text += table_of(findings.graph, findings.graph.disturbances[k], findings.outcomes[k]);
  }
  if (findings.faults) text += list_of(*findings.faults);
  return text +
         "+ rises, 0 stays, - falls; where several stand, each is possible. Narrower min and max decide more.\n" +
         "This holds for small steps from a stable, isolated steady state within the declared ranges.\n";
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
  const auto for_each_disturbance = [&](std::string_view key, const auto& write) {
    json.key(key).begin_object();
    for (std::size_t k = 0; k < findings.outcomes.size(); ++k) {
      write(json.key(findings.graph.disturbances[k].name), findings.graph, findings.outcomes[k]);
    }
    json.end_object();
  };
  json.begin_object();
  for_each_disturbance("responses", write_responses);
  for_each_disturbance("patterns", write_patterns);
  for_each_disturbance("notes",
                       [](JsonWriter& out, const SignedGraph&, const Outcome& outcome) { out.array(outcome.notes); });
  if (findings.faults) {
    json.key("faults").begin_array();
    for (const Fault& fault : *findings.faults) {
      json.begin_object().member("disturbance", fault.disturbance).member("direction", fault.direction.text());
      json.member("initial", fault.fits_initial).member("final", fault.fits_final).end_object();
    }
    json.end_array();
  }
  json.end_object();
}

}  // namespace settle::signs
