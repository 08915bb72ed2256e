#pragma once
// One row of CSV, in both directions.
#include <string>
#include <string_view>
#include <vector>

namespace settle {

struct CsvCell {
  std::string text;  ///< without its quotes and the spaces around it
  int line = 0;
  int column = 0;
};

enum class CsvSplit { whole, open_quote, text_after_quote };

/// Splits `record`, which begins on `line`, as RFC 4180 says. A space as separator stands for any run of spaces.
/// If the result is not `whole`, the last cell is the one at fault.
CsvSplit split_cells(std::string_view record, int line, char separator, std::vector<CsvCell>& cells);

/// Appends a cell that every reader takes as text: quoted where RFC 4180 needs it, and behind an apostrophe where a
/// spreadsheet would run it as a formula.
void append_csv_text(std::string& row, std::string_view text);

/// Appends the shortest digits that read back exactly; nothing for NaN.
void append_csv_number(std::string& row, double number);

}  // namespace settle
