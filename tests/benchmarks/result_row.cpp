#include "tests/benchmarks/result_row.h"

#include <sstream>

#include "runtime/io/csv_cells.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"

namespace settle::benchmark {

std::map<std::string, double> last_row_of(const std::string& path) {
  std::istringstream text(read_file(path));
  std::vector<CsvCell> names;
  std::vector<CsvCell> cells;
  for (std::string line; std::getline(text, line);) {
    cells.clear();
    split_cells(line, 0, ',', names.empty() ? names : cells);
  }
  std::map<std::string, double> row;
  for (std::size_t k = 0; k < cells.size(); ++k) {
    if (const std::optional<double> number = parse_number(cells[k].text)) row[names.at(k).text] = *number;
  }
  return row;
}

}  // namespace settle::benchmark
