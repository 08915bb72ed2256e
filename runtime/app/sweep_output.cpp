#include "runtime/app/sweep_output.h"

#include <algorithm>

#include "runtime/app/variables.h"
#include "runtime/io/csv_cells.h"
#include "runtime/io/table.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// Without a converged case there are none.
std::vector<std::size_t> columns_with_range(const SweepTally& tally) {
  std::vector<std::size_t> columns;
  for (std::size_t i = 0; i < tally.low.size(); ++i) {
    if (tally.low[i] <= tally.high[i]) columns.push_back(i);
  }
  return columns;
}

}  // namespace

std::vector<std::string> row_headings(const Sweep& sweep) {
  const FlatModel& model = sweep.simulator.model;
  std::vector<std::string> headings = names_of(model, sweep.cases.symbols());
  for (const Expr column : sweep.columns) headings.push_back(name_of(model, column));
  std::ranges::replace(headings, std::string("status"), concat(model.name, ".status"));
  headings.insert(headings.begin() + std::ssize(sweep.cases.symbols()), "status");
  return headings;
}

std::string csv_header(const Sweep& sweep) {
  std::string line;
  for (const std::string& heading : row_headings(sweep)) {
    append_csv_text(line, heading);
    line += ',';
  }
  line.back() = '\n';
  return line;
}

void write_rows(JsonWriter& json, const Sweep& sweep, const SweepChunk& chunk) {
  auto setting = chunk.cases.begin();
  auto value = chunk.values.begin();
  for (const CaseStatus status : chunk.statuses) {
    json.begin_array();
    for (std::size_t i = 0; i < sweep.cases.symbols().size(); ++i) json.value(*setting++);
    json.value(name_of(status));
    for (std::size_t i = 0; i < sweep.columns.size(); ++i) json.value(*value++);
    json.end_array();
  }
}

void write_tally(JsonWriter& json, const Sweep& sweep, const SweepTally& tally) {
  json.member("cases", tally.cases).member("converged", tally.converged());
  json.member("failed", tally.failed.count).member("violated", tally.violated.count);
  if (sweep.product != SweepProduct::ranges) return;
  json.key("ranges").begin_object();
  for (const std::size_t i : columns_with_range(tally)) {
    json.key(name_of(sweep.simulator.model, sweep.columns[i])).range(tally.low[i], tally.high[i]);
  }
  json.end_object();
}

std::string summary_as_text(const Sweep& sweep, const SweepTally& tally) {
  const FlatModel& model = sweep.simulator.model;
  std::string text = concat(model.name, ": ", counted(tally.cases, "case"), ", ", tally.converged(), " converged");
  if (tally.failed.count > 0) text += concat(", ", tally.failed.count, " failed");
  if (tally.violated.count > 0) text += concat(", ", tally.violated.count, " violated an assertion");
  TextTable table({Align::left, Align::right, Align::right, Align::left, Align::left});
  if (tally.converged() > 0) table.add_row({"", "lowest", "highest"});
  for (const std::size_t i : columns_with_range(tally)) {
    const Declaration& declaration = model.declaration_of(sweep.columns[i]);
    table.add_row({name_of(model, sweep.columns[i]), value_in_words(declaration, tally.low[i]),
                   value_in_words(declaration, tally.high[i]), declaration.unit, declaration.description});
  }
  return concat(text, "\n", table.to_text("  "));
}

std::string ranges_as_csv(const Sweep& sweep, const SweepTally& tally) {
  std::string csv = "variable,lowest,highest\n";
  for (const std::size_t i : columns_with_range(tally)) {
    append_csv_text(csv, name_of(sweep.simulator.model, sweep.columns[i]));
    csv += concat(",", tally.low[i], ",", tally.high[i], "\n");
  }
  return csv;
}

}  // namespace settle
