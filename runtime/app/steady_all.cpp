#include "runtime/app/steady_all.h"

#include <algorithm>

#include "runtime/app/interruption.h"
#include "runtime/app/proved_ranges.h"
#include "runtime/app/steady_analyses.h"
#include "runtime/app/steady_answer.h"
#include "runtime/app/variables.h"
#include "runtime/bounds/all_steady_states.h"
#include "runtime/dynamics/steady_system.h"
#include "runtime/expression/tape.h"
#include "runtime/io/progress.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"
#include "runtime/support/time_limit.h"

namespace settle {
namespace {

constexpr double default_time_limit = 60;
constexpr std::size_t states_side_by_side = 6;

struct JudgedState {
  SteadyState state;
  bool is_proved;
  Stability stability;
};

AllSteadyStates search(const Request& request) {
  ProgressBar progress("searching, until the time limit");
  const TimeLimit time_limit(positive_number(request.line, all_time_limit_option, default_time_limit));
  return find_all_steady_states(
      request.simulator.equations(), request.settings,
      [&] {
        progress.update(time_limit.share_used());
        return !time_limit.is_up();
      },
      time_limit);
}

std::vector<JudgedState> judge(const FlatModel& model, std::span<const ListedState> states) {
  const std::vector<Assertion> assertions = at_rest(model).assertions;
  std::vector<JudgedState> result;
  for (const auto& [values, is_proved] : states) {
    SteadyState state;
    for (int k = 0; k < std::ssize(model.variables); ++k) state.values.push_back(values[symbol(k)]);
    for (const Assertion& assertion : assertions) {
      if (evaluate(assertion.condition, values) != 1)
        state.violated.push_back({assertion.message, assertion.origin, assertion.severity});
    }
    result.push_back({std::move(state), is_proved, stability_at(model, values)});
  }
  return result;
}

void list_in_json(const TextSink& sink, const FlatModel& model, std::span<const JudgedState> states, bool is_complete) {
  JsonWriter json(sink);
  note_interruption(json.begin_object());
  json.member("complete", is_complete).key("solutions").begin_array();
  for (const auto& [state, is_proved, stability] : states) {
    write_values(json.begin_object().key("values"), model, state.values, is_variable);
    json.member("proved", is_proved);
    write_stability(json, stability);
    write_violations(json, state.violated);
    json.end_object();
  }
  json.end_array().end_object();
}

std::string table_of(const FlatModel& model, std::span<const JudgedState> states, std::size_t number) {
  std::vector<Align> columns(states.size() + 3, Align::left);
  std::fill_n(columns.begin() + 1, states.size(), Align::right);
  TextTable table(columns);
  const auto add_row = [&](const std::string& name, const auto& cell_for, const Declaration& declaration = {}) {
    std::vector<std::string> cells{name};
    for (const JudgedState& state : states) cells.emplace_back(cell_for(state));
    cells.insert(cells.end(), {declaration.unit, declaration.description});
    table.add_row(std::move(cells));
  };
  add_row("", [&](const JudgedState&) { return concat(++number); });
  add_row("", [](const JudgedState& each) { return each.is_proved ? "proved" : "not proved"; });
  add_row("", [](const JudgedState& each) { return word_for(each.stability.kind); });
  for (const Expr symbol : symbols_where(model, is_variable)) {
    const Declaration& declaration = model.declaration_of(symbol);
    const auto value = [&](const JudgedState& each) {
      return value_in_words(declaration, each.state.values[symbol.index()]);
    };
    add_row(name_of(model, symbol), value, declaration);
  }
  return table.to_text("  ");
}

void list_as_text(const Request& request, std::span<const JudgedState> states, bool is_complete) {
  const FlatModel& model = request.simulator.equations();
  const std::string count = states.empty() ? "no steady state" : counted(states.size(), "steady state");
  const std::string_view verdict = !is_complete     ? " found; the search is incomplete"
                                   : states.empty() ? " within the variables' min and max"
                                                    : ", and no other within the variables' min and max";
  request.output(concat(model.name, ": ", count, verdict,
                        warning_about_memory(model) ? ", for one past of the discrete variables\n" : "\n"));
  for (std::size_t first = 0; first < states.size(); first += states_side_by_side) {
    const std::size_t shown = std::min(states_side_by_side, states.size() - first);
    request.output(concat(first == 0 ? "" : "\n", table_of(model, states.subspan(first, shown), first)));
  }
  for (std::size_t k = 0; request.line.has("--stability") && k < states.size(); ++k) {
    request.output(concat("\nsteady state ", k + 1, stability_in_words(states[k].stability)));
  }
}

std::string describe_doubts(const FlatModel& model, const AllSteadyStates& found) {
  std::string text;
  const auto warn = [&](const Place& place, const std::string& message, const std::string& help) {
    text += to_text({.place = place, .message = message, .help = help, .severity = Severity::warning});
  };
  if (found.ran_out) {
    warn(model.place, "the search reached its limit", "narrow the variables' min and max, or raise --time-limit");
  }
  if (!found.too_large.empty()) {
    warn(model.declaration_of(found.too_large.front()).place,
         concat("the loop of ", list_in_words(names_of(model, found.too_large)),
                " is too large to be searched for other solutions"),
         "`bounds --branch` proves the operating point alone");
  }
  if (!found.unbounded.empty()) {
    warn(model.declaration_of(found.unbounded.front()).place,
         concat("steady states with very large ", list_in_words(names_of(model, found.unbounded)),
                " could not be ruled out"),
         "give each a min and a max");
  }
  if (!found.singular.empty()) {
    warn(model.declaration_of(found.singular.front()).place,
         concat("in some places, a solution for ", list_in_words(names_of(model, found.singular)),
                " could be neither proved nor ruled out"),
         "look for a multiple root, a continuum of solutions, or a jump in the equations");
  }
  return text;
}

}  // namespace

ExitStatus list_steady_states(const Request& request) {
  const FlatModel& model = request.simulator.equations();
  const AllSteadyStates found = search(request);
  const std::vector<JudgedState> states = judge(model, found.states);
  const JsonSource as_json = [&](const TextSink& sink) { list_in_json(sink, model, states, found.is_complete()); };
  request.json ? as_json(request.output) : list_as_text(request, states, found.is_complete());
  write_report(request.line, {"steady", model, as_json});
  std::string messages = describe_doubts(model, found);
  bool is_answered = found.is_complete();
  bool is_violated = false;
  for (const auto& [state, is_proved, stability] : states) {
    messages += complaints_about(model, state) + (stability.obstacle ? to_text(*stability.obstacle) : "");
    is_answered = is_answered && !stability.obstacle;
    is_violated = is_violated || std::ranges::count(state.violated, Severity::error, &Notice::severity) > 0;
  }
  request.messages(messages);
  if (is_violated) return ExitStatus::assertion_violated;
  return is_answered ? ExitStatus::answered : ExitStatus::no_full_answer;
}

}  // namespace settle
