#include "compiler/fit/measurements.h"

#include "runtime/io/csv_reader.h"
#include "runtime/support/text.h"

namespace settle::fit {
namespace {

std::size_t column_of(const CsvReader& reader, std::size_t wanted, const std::string& name) {
  std::optional<std::size_t> found;
  std::vector<std::string> titles;
  titles.reserve(reader.header().size());
  for (const CsvCell& cell : reader.header()) {
    if (reader.known_name_of(titles.size()) == wanted) {
      if (found) throw InputError(reader.place_of(cell), concat("two columns are called '", name, "'"));
      found = titles.size();
    }
    titles.push_back(cell.text);
  }
  if (found) return *found;
  const std::optional<std::string> closest = closest_name(name, titles);
  throw InputError(reader.place_of(reader.header()[0]),
                   concat("there is no column '", name, "'; the header has ", list_in_words(titles)),
                   closest ? concat("did you mean '", *closest, "'?") : "");
}

double number_in(CsvReader& reader, const CsvCell& cell, const std::string& name) {
  if (const std::optional<double> number = reader.number_in(cell)) return *number;
  throw InputError(reader.place_of(cell),
                   concat("column '", name, "' needs a number, but ",
                          cell.text.empty() ? "this cell is empty" : concat("holds '", cell.text, "'")),
                   "correct the cell or remove its row");
}

}  // namespace

Numbers Measurements::inputs_at(std::size_t row) const {
  Numbers point(inputs.size());
  for (std::size_t k = 0; k < point.size(); ++k) point[k] = inputs[k][row];
  return point;
}

Measurements Measurements::only(std::span<const std::size_t> rows) const {
  Measurements part{path, names, std::vector(inputs.size(), Numbers(rows.size())), Numbers(rows.size())};
  for (std::size_t row = 0; row < rows.size(); ++row) {
    for (std::size_t k = 0; k < inputs.size(); ++k) part.inputs[k][row] = inputs[k][rows[row]];
    part.output[row] = output[rows[row]];
  }
  return part;
}

Measurements read_measurements(const std::string& path, const std::vector<std::string>& names) {
  CsvReader reader(path, names);
  std::vector<std::size_t> places(names.size());
  for (std::size_t k = 0; k < names.size(); ++k) places[k] = column_of(reader, k, names[k]);
  std::vector<Numbers> columns(names.size());
  while (reader.next_row()) {
    for (std::size_t k = 0; k < names.size(); ++k)
      columns[k].push_back(number_in(reader, reader.row()[places[k]], names[k]));
  }
  Numbers output = std::move(columns.back());
  columns.pop_back();
  return {path, names, std::move(columns), std::move(output), reader.warnings()};
}

}  // namespace settle::fit
