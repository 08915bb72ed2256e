#include <algorithm>
#include <cmath>

#include "runtime/app/given_limits.h"
#include "runtime/app/interruption.h"
#include "runtime/app/proved_ranges.h"
#include "runtime/app/variables.h"
#include "runtime/app/verb.h"
#include "runtime/bounds/steady_bounds.h"
#include "runtime/io/json.h"
#include "runtime/io/progress.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr Option worst_case_option{"--worst-case", "A,B", "show the parameter values at which these reach their ends",
                                   true};
constexpr Option given_option{"--given", "CONDITION", "only the states where NAME =, <, <=, > or >= VALUE", true};
constexpr Option transient_option{"--transient", "", "leave the derivatives free, under the names der(x)"};

RangeOptions options_of(const CommandLine& line) {
  const RangeOptions defaults;
  return {.gap = positive_number(line, gap_option, defaults.gap),
          .time_limit = positive_number(line, time_limit_option, defaults.time_limit)};
}

BoundsQuestion question_of(const Request& request) {
  const Derivatives derivatives = request.line.has(transient_option.name) ? Derivatives::free : Derivatives::zero;
  return {parse_given_limits(request.simulator.equations(), request.line.values(given_option.name), derivatives),
          derivatives};
}

/// A derivative is a Real with no unit or description of its own.
Declaration declaration_for(const FlatModel& model, Expr atom) {
  return atom.op() == Op::der ? Declaration() : model.declaration_of(atom);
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

void write_json(const TextSink& sink, const FlatModel& model, const SteadyBounds& bounds, bool is_complete) {
  JsonWriter json(sink);
  note_interruption(json.begin_object());
  json.member("complete", is_complete).member("boxes", bounds.boxes).key("modes").begin_array();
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

std::string table_of(const FlatModel& model, const Mode& mode) {
  TextTable table({Align::left, Align::right, Align::right, Align::right, Align::right, Align::left, Align::left});
  table.add_row({"", "proved from", "to", "reached from", "to"});
  for (const SymbolRange& range : mode.ranges) {
    const Declaration declaration = declaration_for(model, range.symbol);
    table.add_row({name_of(model, range.symbol), proved_in_words(declaration, range.outer.low(), -1),
                   proved_in_words(declaration, range.outer.high(), 1), value_in_words(declaration, range.inner.low()),
                   value_in_words(declaration, range.inner.high()), declaration.unit, declaration.description});
  }
  return table.to_text("  ");
}

/// The name of each thing that is uncertain, or else its value at one end of `range`.
std::vector<std::string> causes_of(const FlatModel& model, const Mode& mode, const SymbolRange& range,
                                   std::optional<int> side) {
  std::vector<std::string> cells;
  for (const auto& [symbol, value] : range.reached_at[side.value_or(0)]) {
    cells.push_back(side ? value_in_words(model.declaration_of(symbol), value) : name_of(model, symbol));
  }
  const std::vector<double>& positions = range.band_positions[side.value_or(0)];
  for (std::size_t k = 0; k < positions.size(); ++k) {
    cells.push_back(side ? concat(std::lround(100 * positions[k]), " %") : concat("band, line ", mode.bands[k].line));
  }
  return cells;
}

std::string end_in_words(const FlatModel& model, const SymbolRange& range, int side) {
  return value_in_words(declaration_for(model, range.symbol), side == 0 ? range.inner.low() : range.inner.high());
}

std::string worst_cases_of(const FlatModel& model, const Mode& mode, const SymbolRange& range) {
  const std::vector<std::string> names = causes_of(model, mode, range, std::nullopt);
  if (names.empty()) return "";
  const std::vector<std::string> low = causes_of(model, mode, range, 0);
  const std::vector<std::string> high = causes_of(model, mode, range, 1);
  TextTable table({Align::left, Align::right, Align::right});
  table.add_row({"", "lowest", "highest"});
  table.add_row({name_of(model, range.symbol), end_in_words(model, range, 0), end_in_words(model, range, 1)});
  for (std::size_t k = 0; k < names.size(); ++k) table.add_row({names[k], low[k], high[k]});
  return concat("\nWhere ", name_of(model, range.symbol), " reaches its ends\n", table.to_text("  "));
}

/// A row for each end and a column for each cause, if that fits on a page.
std::string all_worst_cases_of(const FlatModel& model, const Mode& mode) {
  constexpr std::size_t most_causes = 8;
  constexpr std::size_t most_variables = 20;
  std::vector<const SymbolRange*> ranges;
  for (const SymbolRange& range : mode.ranges) {
    const bool has_causes = !range.reached_at[0].empty() || !range.band_positions[0].empty();
    if (has_causes && range.inner.width() > 0) ranges.push_back(&range);
  }
  if (ranges.empty()) return "";
  std::vector<std::string> heading = causes_of(model, mode, *ranges.front(), std::nullopt);
  if (heading.size() > most_causes || ranges.size() > most_variables) {
    return "  --worst-case NAME shows where a variable reaches its ends\n";
  }
  heading.insert(heading.begin(), {"", "", ""});
  std::vector<Align> columns(heading.size(), Align::right);
  columns[0] = columns[1] = Align::left;
  TextTable table(columns);
  table.add_row(heading);
  for (const SymbolRange* range : ranges) {
    for (const int side : {0, 1}) {
      std::vector<std::string> row = causes_of(model, mode, *range, side);
      row.insert(row.begin(), {side == 0 ? name_of(model, range->symbol) : "", side == 0 ? "lowest" : "highest",
                               end_in_words(model, *range, side)});
      table.add_row(row);
    }
  }
  return concat("\nWhere the ends are reached\n", table.to_text("  "));
}

std::string heading_of(const FlatModel& model, const Mode& mode) {
  std::vector<std::string> settings;
  settings.reserve(mode.discrete.size());
  for (const auto& [symbol, value] : mode.discrete) {
    settings.push_back(concat(name_of(model, symbol), " = ", value_in_words(model.declaration_of(symbol), value)));
  }
  return settings.empty() ? "" : concat("\nWith ", join(settings, ", "), "\n");
}

std::string verdict_of(RangeOutcome outcome, double gap) {
  const std::string percent = concat(rounded_digits(100 * gap), " %");
  switch (outcome) {
    case RangeOutcome::no_solution: return "no state satisfies the equations within the limits given";
    case RangeOutcome::within_gap: return concat("every proved range is within ", percent, " of the range reached");
    default: return concat("the proved ranges hold, but not all are within ", percent, " of the ranges reached");
  }
}

void write_text(const Request& request, const SteadyBounds& bounds, double gap, std::span<const Expr> explained) {
  const FlatModel& model = request.simulator.equations();
  std::string text = concat(model.name, ": ", verdict_of(bounds.outcome, gap), "\n");
  for (const Mode& mode : bounds.modes) {
    text += heading_of(model, mode) + table_of(model, mode);
    if (explained.empty()) text += all_worst_cases_of(model, mode);
    for (const SymbolRange& range : mode.ranges) {
      if (std::ranges::count(explained, symbol_under(range.symbol)) > 0) text += worst_cases_of(model, mode, range);
    }
  }
  request.output(text);
}

Diagnostic describe_shortfall(const FlatModel& model, const SteadyBounds& bounds) {
  std::vector<std::string> open;
  std::vector<std::string> unbounded;
  ExprSet seen;
  bool has_solution = false;
  for (const Mode& mode : bounds.modes) {
    for (const SymbolRange& range : mode.ranges) {
      if (range.is_within_gap) continue;
      has_solution = has_solution || !range.inner.is_empty();
      if (!seen.insert(range.symbol).second) continue;
      open.push_back(name_of(model, range.symbol));
      if (is_vast(range.outer)) unbounded.push_back(name_of(model, range.symbol));
    }
  }
  const bool ran_out = bounds.outcome == RangeOutcome::limit_reached;
  Diagnostic shortfall{.place = model.place, .severity = Severity::warning};
  shortfall.message = concat(ran_out ? "the search reached its limit" : "the search can get no further",
                             has_solution ? concat(", with the gap still open for ", list_in_words(open))
                                          : ", and has neither found an isolated solution nor ruled one out");
  if (bounds.modes.size() > 1) {
    const auto is_open = [](const Mode& mode) { return mode.outcome != RangeOutcome::within_gap; };
    shortfall.message +=
        concat(" in ", std::ranges::count_if(bounds.modes, is_open), " of ", bounds.modes.size(), " modes");
  }
  if (!unbounded.empty()) {
    shortfall.help = concat("no bound was found for ", list_in_words(unbounded), "; a min and a max would help");
  } else if (ran_out) {
    shortfall.help = "allow a wider --gap or a longer --time-limit";
  }
  return shortfall;
}

ExitStatus run_bounds(const Request& request) {
  const FlatModel& model = request.simulator.equations();
  RangeOptions options = options_of(request.line);
  ProgressBar bar("bounds");
  options.progress = [&](double fraction) { bar.update(fraction); };
  const std::vector<Expr> explained = symbols_named(model, request.line.values(worst_case_option.name));
  const SteadyBounds bounds = bound_steady_states(model, request.settings, options, question_of(request));
  bar.clear();
  const bool is_complete = bounds.outcome == RangeOutcome::within_gap || bounds.outcome == RangeOutcome::no_solution;
  const JsonSource as_json = [&](const TextSink& sink) { write_json(sink, model, bounds, is_complete); };
  request.json ? as_json(request.output) : write_text(request, bounds, options.gap, explained);
  write_report(request.line, {"bounds", model, as_json});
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
           .example = "--set load=40:60 --worst-case pump.q\n--given 'level >= 3' --gap 0.001 --json"},
          run_bounds};
}

}  // namespace settle
