#pragma once
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "runtime/io/csv_cells.h"
#include "runtime/io/line_reader.h"
#include "runtime/support/error.h"

namespace settle {

/// Streams a table as people save it: any common encoding; commas, semicolons, tabs, bars or spaces between cells;
/// decimal points or commas; a title above the header; empty rows.
///
/// Whatever it cannot read with certainty is an InputError with its place, and whatever text it skips is a warning.
/// Whether `1,234` was read rightly may be known only at the end, so trust no number until `next_row` returns false.
class CsvReader {
 public:
  /// The header is the first of the early lines that has the most of `known_names`, in any letter case.
  CsvReader(const std::string& path, std::span<const std::string> known_names);

  /// It has at least one cell, and only its last is sure to have a name.
  [[nodiscard]] const std::vector<CsvCell>& header() const { return header_; }

  /// The place among `known_names` of what a column is called: exactly, or else in another letter case.
  /// Throws if several differ only in case and none is exact.
  [[nodiscard]] std::optional<std::size_t> known_name_of(std::size_t column) const;

  /// Moves to the next row that is not empty. Throws if its number of cells is not the header's.
  bool next_row();
  [[nodiscard]] const std::vector<CsvCell>& row() const { return row_; }

  /// The finite number in a cell, or nothing if it holds other text. Throws if its decimal mark contradicts another's.
  [[nodiscard]] std::optional<double> number_in(const CsvCell& cell);

  [[nodiscard]] Place place_of(const CsvCell& cell) const;
  [[nodiscard]] const std::vector<Diagnostic>& warnings() const { return warnings_; }

 private:
  /// The first number seen with a decimal mark, or the first whose mark cannot be one between thousands.
  struct DecimalMark {
    char mark;
    bool is_certain;
    CsvCell cell;
  };

  [[nodiscard]] std::size_t count_known_names(const std::vector<CsvCell>& cells) const;
  std::size_t find_header();
  void skip_title(std::size_t lines);
  bool next_line(std::string& line);
  bool next_record();
  void check_width();
  void note_decimal_mark(const CsvCell& cell, char mark);
  void check_decimal_mark_is_clear();
  void warn(Place place, std::string message);

  std::string path_;
  std::vector<std::string> known_names_;
  std::unordered_map<std::string, std::vector<std::size_t>> names_in_lower_case_;
  LineReader lines_;
  std::deque<std::string> lines_ahead_;
  int line_number_ = 0;
  char separator_ = ',';
  std::string record_;
  std::vector<CsvCell> header_;
  std::vector<CsvCell> row_;
  std::optional<DecimalMark> decimal_mark_;
  std::vector<Diagnostic> warnings_;
};

/// With the letters A to Z in lower case.
[[nodiscard]] std::string in_lower_case(std::string text);

}  // namespace settle
