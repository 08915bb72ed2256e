// Part of runtime/app/bounds_answer.h
#include <algorithm>
#include <cmath>

#include "runtime/app/bounds_answer.h"
#include "runtime/app/proved_ranges.h"
#include "runtime/app/variables.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// A derivative is a Real with no unit or description of its own.
Declaration declaration_for(const FlatModel& model, Expr atom) {
  return atom.op() == Op::der ? Declaration() : model.declaration_of(atom);
}

std::string table_of(const FlatModel& model, std::span<const SymbolRange> ranges) {
  TextTable table({Align::left, Align::right, Align::right, Align::right, Align::right, Align::left, Align::left});
  table.add_row({"", "proved from", "to", "reached from", "to"});
  for (const SymbolRange& range : ranges) {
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
  const std::vector<std::string> settings = assignments_of(model, mode.discrete);
  return settings.empty() ? "" : concat("\nWith ", join(settings, ", "), "\n");
}

std::string summary_of(const SteadyBounds& bounds, bool is_branch, double gap) {
  if (bounds.outcome == RangeOutcome::no_solution) return "no state satisfies the equations within the limits given";
  if (std::ranges::any_of(bounds.modes, [](const Mode& mode) { return mode.branch_stop.has_value(); })) {
    return "the operating branch is not proved over the whole of the ranges";
  }
  const std::string percent = concat(rounded_digits(100 * gap), " %");
  return concat(is_branch ? "on the operating branch, " : "",
                bounds.outcome == RangeOutcome::within_gap
                    ? concat("every proved range is within ", percent, " of the range reached")
                    : concat("the proved ranges hold, but not all are within ", percent, " of the ranges reached"));
}

std::string ranges_as_text(const FlatModel& model, const Mode& mode) {
  if (!mode.branch_stop || mode.branch_stop->share == 1) return table_of(model, mode.ranges);
  if (mode.branch_stop->ranges_so_far.empty()) return "  nothing is proved\n";
  const double permille = std::floor(1000 * mode.branch_stop->share);
  return concat("  These ranges hold only for the ",
                permille > 0 ? concat(rounded_digits(permille / 10), " %") : "small part",
                " of the uncertain values for which it is proved\n", table_of(model, mode.branch_stop->ranges_so_far));
}

std::string modes_as_text(const Request& request, const SteadyBounds& bounds, std::span<const Expr> explained) {
  const FlatModel& model = request.simulator.equations();
  std::string text;
  for (const Mode& mode : bounds.modes) {
    text += heading_of(model, mode) + ranges_as_text(model, mode);
    if (explained.empty()) text += all_worst_cases_of(model, mode);
    for (const SymbolRange& range : mode.ranges) {
      if (std::ranges::count(explained, symbol_under(range.symbol)) > 0) text += worst_cases_of(model, mode, range);
    }
  }
  for (std::size_t k = 0; k < bounds.verdicts.size(); ++k) {
    const std::string_view verdict = word_for(bounds.verdicts[k]);
    text += concat(k == 0 ? "\n" : "", request.verdict(verdict), std::string(10 - verdict.size(), ' '),
                   model.origins[model.assertions[k].origin].text, "\n");
  }
  return text;
}

}  // namespace

std::vector<std::string> assignments_of(const FlatModel& model, std::span<const SymbolValue> values) {
  std::vector<std::string> assignments;
  assignments.reserve(values.size());
  for (const auto& [symbol, value] : values) {
    assignments.push_back(concat(name_of(model, symbol), " = ", value_in_words(model.declaration_of(symbol), value)));
  }
  return assignments;
}

std::string bounds_as_text(const Request& request, const BoundsAnswer& answer, std::span<const Expr> explained) {
  const std::string& name = request.simulator.equations().name;
  std::string text = concat(name, ": ", summary_of(answer.bounds, answer.is_branch, answer.gap), "\n",
                            modes_as_text(request, answer.bounds, explained));
  if (!answer.branch) return text;
  return concat(text, "\nThe operating branch alone; other steady states may lie outside these ranges\n", name, ": ",
                summary_of(*answer.branch, true, answer.gap), "\n", modes_as_text(request, *answer.branch, explained));
}

}  // namespace settle
