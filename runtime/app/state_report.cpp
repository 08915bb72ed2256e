#include "runtime/app/state_report.h"

#include <algorithm>

#include "runtime/app/proved_ranges.h"
#include "runtime/app/variables.h"
#include "runtime/io/dot.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

using verifying::QualitativeState;
using verifying::StateGraph;

std::string_view sign_of(int direction) { return std::string_view("-0+").substr(direction + 1, 1); }

}  // namespace

std::string span_in_words(Interval range, const Declaration& declaration) {
  const std::string low = proved_in_words(declaration, range.low(), -1);
  const std::string high = proved_in_words(declaration, range.high(), 1);
  return concat(low == high ? low : concat(low, " to ", high), declaration.unit.empty() ? "" : " ", declaration.unit);
}

std::string StateReport::course_of(const QualitativeState& state, std::size_t k) const {
  constexpr std::array<const char*, 3> moves{"falls in ", "rests in ", "rises in "};
  if (is_discrete(state, k)) return value_in_words(declaration(k), state.values[k].low());
  const auto place = std::ranges::find(model_.states, model_.variables[k]);
  if (place == model_.states.end()) return "";
  return moves[state.directions[place - model_.states.begin()] + 1] + span_in_words(state.values[k], declaration(k));
}

std::string StateReport::in_words(int id, const QualitativeState& state) const {
  std::vector<std::string> facts;
  for (std::size_t k = 0; k < state.values.size(); ++k) {
    const std::string course = course_of(state, k);
    if (!course.empty()) facts.push_back(concat(variable_name(k), is_discrete(state, k) ? " = " : " ", course));
  }
  const bool is_timed = state.duration != Interval::at_least(0);
  return concat(id, ": ", join(facts, ", "), is_timed ? "; lasts " + span_in_words(state.duration) : "");
}

void StateReport::write(JsonWriter& json, int id, const QualitativeState& state) const {
  json.member("id", id).key("discrete").begin_object();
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
    json.key(model_.numbers[k].name).range(state.numbers[k].low(), state.numbers[k].high());
  }
  json.end_object().key("directions").begin_object();
  for (std::size_t k = 0; k < state.directions.size(); ++k) {
    json.member(name_of(flat_, model_.states[k]), sign_of(state.directions[k]));
  }
  json.end_object().key("duration").range(state.duration.low(), state.duration.high());
}

void StateReport::write(JsonWriter& json, const StateGraph& graph) const {
  const int count = static_cast<int>(graph.states.size());
  json.key("states").begin_array();
  for (int id = 0; id < count; ++id) {
    write(json.begin_object(), id, graph.states[id]);
    json.member("first", graph.states[id].is_first).end_object();
  }
  json.end_array().key("transitions").begin_array();
  for (int id = 0; id < count; ++id) {
    for (const int next : graph.states[id].successors) json.begin_array().value(id).value(next).end_array();
  }
  json.end_array().key("dead_ends").array(graph.dead_ends());
}

std::string StateReport::as_text(const StateGraph& graph) const {
  std::string text;
  for (int id = 0; id < std::ssize(graph.states); ++id) {
    const QualitativeState& state = graph.states[id];
    text += concat(state.is_first ? "> " : "  ", in_words(id, state), state.successors.empty() ? "" : "  ->");
    for (const int next : state.successors) text += concat(" ", next);
    text += '\n';
  }
  return text;
}

std::string StateReport::as_dot(const StateGraph& graph) const {
  std::string text = concat("digraph ", dot_string(flat_.name), " {\n  node [shape=box];\n");
  for (int id = 0; id < std::ssize(graph.states); ++id) {
    const QualitativeState& state = graph.states[id];
    text += concat("  ", id, " [label=", dot_string(in_words(id, state)), state.is_first ? ", penwidth=2" : "", "];\n");
    for (const int next : state.successors) text += concat("  ", id, " -> ", next, ";\n");
  }
  return text + "}\n";
}

std::string StateReport::as_table(std::span<const int> path, const StateGraph& history) const {
  if (history.states.empty()) return "";
  std::vector<std::size_t> shown;
  std::vector<std::string> heads{"state", "entered at", "lasts"};
  for (std::size_t k = 0; k < model_.variables.size(); ++k) {
    if (course_of(history.states[0], k).empty()) continue;
    shown.push_back(k);
    heads.push_back(variable_name(k));
  }
  TextTable table(std::vector(heads.size(), Align::left));
  table.add_row(heads);
  for (std::size_t step = 0; step < history.states.size(); ++step) {
    const QualitativeState& state = history.states[step];
    std::vector<std::string> row{concat(path[step]), span_in_words(state.entered), span_in_words(state.duration)};
    std::ranges::transform(shown, std::back_inserter(row), [&](std::size_t k) { return course_of(state, k); });
    table.add_row(std::move(row));
  }
  return table.to_text("  ");
}

}  // namespace settle
