#include "runtime/app/bounds_verb.h"

#include <algorithm>
#include <cmath>

#include "runtime/app/variables.h"
#include "runtime/bounds/steady_bounds.h"
#include "runtime/io/json.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr Option gap_option{"--gap", "G",
                            "how much wider than the reached range the proved one may be; 0.01 by default"};
constexpr Option time_limit_option{"--time-limit", "SECONDS", "then stop, with what is proved so far; 60 by default"};
constexpr Option worst_case_option{"--worst-case", "A,B", "show the parameter values at which these reach their ends",
                                   true};
constexpr Option given_option{"--given", "CONDITION", "not supported", true};
constexpr Option transient_option{"--transient", "", "not supported"};

RangeOptions options_of(const CommandLine& line) {
  for (const Option& option : {given_option, transient_option}) {
    if (line.has(option.name)) throw UsageError(concat(option.name, " is not supported"));
  }
  const auto positive = [&](const Option& option, double otherwise) {
    const double value = line.number(option.name).value_or(otherwise);
    if (value <= 0) throw UsageError(concat(option.name, " needs a number above 0, not ", value));
    return value;
  };
  const RangeOptions defaults;
  return {.gap = positive(gap_option, defaults.gap), .time_limit = positive(time_limit_option, defaults.time_limit)};
}

void write_values(JsonWriter& json, const FlatModel& model, std::span<const SymbolValue> values) {
  json.begin_object();
  for (const auto& [symbol, value] : values) {
    json.key(name_of(model, symbol));
    if (model.declaration_of(symbol).type == Type::boolean) {
      json.value(value != 0);
    } else {
      json.value(value);
    }
  }
  json.end_object();
}

/// An inner range is left out until a solution is found.
void write_ranges(JsonWriter& json, const FlatModel& model, const Mode& mode, Interval SymbolRange::* which) {
  json.begin_object();
  for (const SymbolRange& range : mode.ranges) {
    const Interval ends = range.*which;
    // Adding zero turns -0 into 0.
    if (!ends.is_empty()) json.key(name_of(model, range.symbol)).range(ends.low() + 0.0, ends.high() + 0.0);
  }
  json.end_object();
}

void write_json(const Request& request, const SteadyBounds& bounds, bool is_complete) {
  const FlatModel& model = request.simulator.model;
  JsonWriter json(request.output);
  json.begin_object().member("complete", is_complete).member("boxes", bounds.boxes).key("modes").begin_array();
  for (const Mode& mode : bounds.modes) {
    write_values(json.begin_object().key("discrete"), model, mode.discrete);
    write_ranges(json.key("outer"), model, mode, &SymbolRange::outer);
    write_ranges(json.key("inner"), model, mode, &SymbolRange::inner);
    json.key("reached_at").begin_object();
    for (const SymbolRange& range : mode.ranges) {
      if (range.reached_at[0].empty()) continue;
      json.key(name_of(model, range.symbol)).begin_array();
      for (const std::vector<SymbolValue>& values : range.reached_at) write_values(json, model, values);
      json.end_array();
    }
    json.end_object().end_object();
  }
  json.end_array().end_object();
}

/// Six digits that are not on the inner side of a proved end. `outward` is -1 for a low end and 1 for a high one.
std::string proved_digits(double end, double outward) {
  if (std::isinf(end)) return end < 0 ? "-inf" : "inf";
  std::string nearest = rounded_digits(end + 0.0);
  const double shown = parse_number(nearest).value_or(end);
  if (outward * shown >= outward * end) return nearest;
  return rounded_digits(shown + outward * std::pow(10, std::floor(std::log10(std::abs(end))) - 5));
}

std::string table_of(const FlatModel& model, const Mode& mode) {
  TextTable table({Align::left, Align::right, Align::right, Align::right, Align::right, Align::left, Align::left});
  table.add_row({"", "proved from", "to", "reached from", "to"});
  for (const SymbolRange& range : mode.ranges) {
    const Declaration& declaration = model.declaration_of(range.symbol);
    table.add_row({name_of(model, range.symbol), proved_digits(range.outer.low(), -1),
                   proved_digits(range.outer.high(), 1), value_in_words(declaration, range.inner.low()),
                   value_in_words(declaration, range.inner.high()), declaration.unit, declaration.description});
  }
  return table.to_text("  ");
}

std::string worst_cases_of(const FlatModel& model, const SymbolRange& range) {
  const auto& [low, high] = range.reached_at;
  if (low.empty()) return "";
  TextTable table({Align::left, Align::right, Align::right});
  const auto add_row = [&](Expr symbol, double at_low, double at_high) {
    const Declaration& declaration = model.declaration_of(symbol);
    table.add_row({name_of(model, symbol), value_in_words(declaration, at_low), value_in_words(declaration, at_high)});
  };
  table.add_row({"", "lowest", "highest"});
  add_row(range.symbol, range.inner.low(), range.inner.high());
  for (std::size_t k = 0; k < low.size(); ++k) add_row(low[k].symbol, low[k].value, high[k].value);
  return concat("\nWhere ", name_of(model, range.symbol), " reaches its ends\n", table.to_text("  "));
}

std::string verdict_of(RangeOutcome outcome, double gap) {
  const std::string percent = concat(rounded_digits(100 * gap), " %");
  switch (outcome) {
    case RangeOutcome::no_solution: return "there is no steady state within the variables' min and max";
    case RangeOutcome::within_gap: return concat("every proved range is within ", percent, " of the range reached");
    default: return concat("the proved ranges hold, but not all are within ", percent, " of the ranges reached");
  }
}

void write_text(const Request& request, const SteadyBounds& bounds, double gap, std::span<const Expr> explained) {
  const FlatModel& model = request.simulator.model;
  std::string text = concat(model.name, ": ", verdict_of(bounds.outcome, gap), "\n");
  for (const Mode& mode : bounds.modes) {
    for (const auto& [symbol, value] : mode.discrete) {
      text +=
          concat("  with ", name_of(model, symbol), " = ", value_in_words(model.declaration_of(symbol), value), "\n");
    }
    text += table_of(model, mode);
    for (const SymbolRange& range : mode.ranges) {
      if (std::ranges::count(explained, range.symbol) > 0) text += worst_cases_of(model, range);
    }
  }
  request.output(text);
}

Diagnostic describe_shortfall(const FlatModel& model, const SteadyBounds& bounds) {
  std::vector<std::string> open;
  std::vector<std::string> unbounded;
  bool has_solution = false;
  for (const Mode& mode : bounds.modes) {
    for (const SymbolRange& range : mode.ranges) {
      if (!range.is_within_gap) open.push_back(name_of(model, range.symbol));
      if (is_vast(range.outer)) unbounded.push_back(name_of(model, range.symbol));
      has_solution = has_solution || !range.inner.is_empty();
    }
  }
  const bool ran_out = bounds.outcome == RangeOutcome::limit_reached;
  Diagnostic shortfall{.place = model.place, .severity = Severity::warning};
  shortfall.message = concat(ran_out ? "the search reached its limit" : "the search can get no further",
                             has_solution ? concat(", with the gap still open for ", list_in_words(open))
                                          : ", and has neither found an isolated steady state nor ruled one out");
  if (!unbounded.empty()) {
    shortfall.help = concat("no bound was found for ", list_in_words(unbounded), "; a min and a max would help");
  } else if (ran_out) {
    shortfall.help = "allow a wider --gap or a longer --time-limit";
  }
  return shortfall;
}

ExitStatus run_bounds(const Request& request) {
  const FlatModel& model = request.simulator.model;
  const RangeOptions options = options_of(request.line);
  const std::vector<Expr> explained = symbols_named(model, request.line.values(worst_case_option.name));
  const SteadyBounds bounds = bound_steady_states(model, request.settings, options);
  const bool is_complete = bounds.outcome == RangeOutcome::within_gap || bounds.outcome == RangeOutcome::no_solution;
  if (request.json) {
    write_json(request, bounds, is_complete);
  } else {
    write_text(request, bounds, options.gap, explained);
  }
  for (const Diagnostic& warning : bounds.warnings) request.messages(to_text(warning));
  if (is_complete) return ExitStatus::answered;
  request.messages(to_text(describe_shortfall(model, bounds)));
  return ExitStatus::no_full_answer;
}

}  // namespace

Verb bounds_verb() {
  return {{.name = "bounds",
           .summary = "prove the range of every variable at steady state",
           .options = {gap_option, time_limit_option, worst_case_option, given_option, transient_option},
           .example = "--set load=40:60 --worst-case pump.q\n--gap 0.001 --json"},
          run_bounds};
}

}  // namespace settle
