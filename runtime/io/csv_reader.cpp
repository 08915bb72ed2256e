#include "runtime/io/csv_reader.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "runtime/support/encoding.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr std::size_t lines_searched_for_header = 100;
constexpr int most_lines_in_record = 100;
constexpr std::size_t most_warnings = 10;
/// A line without its end has none of these, so it stays one cell.
constexpr char no_separator = '\n';
/// Of two that find as many names, the earlier wins.
constexpr std::string_view separators = "\n,;\t| ";
constexpr std::string_view digits = "0123456789";

bool is_blank(const CsvCell& cell) { return cell.text.empty(); }

/// Spreadsheets write errors such as #N/A, which are data.
bool is_comment(std::string_view line) { return line == "#" || line.starts_with("# "); }

/// Some programs write the header as a comment.
void blank_out_comment_sign(std::string& line) {
  if (line.starts_with('#')) line.front() = ' ';
}

bool has_only_numbers(std::string_view line) {
  return line.find_first_of(digits) != std::string_view::npos &&
         line.find_first_not_of("0123456789+-.eE\",;\t| ") == std::string_view::npos;
}

/// `1,234` and `-12.500`, but not `0.125` or `1.5`.
bool could_mark_thousands(std::string_view number) {
  number.remove_prefix(number.find_first_of(".,0123456789"));
  const std::size_t mark = number.find_first_not_of(digits);
  return mark >= 1 && mark <= 3 && number.front() != '0' && number.size() == mark + 4 &&
         number.find_first_not_of(digits, mark + 1) == std::string_view::npos;
}

}  // namespace

std::string in_lower_case(std::string text) {
  for (char& letter : text) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  return text;
}

CsvReader::CsvReader(const std::string& path, std::span<const std::string> known_names)
    : path_(path), known_names_(known_names.begin(), known_names.end()), lines_(path) {
  for (std::size_t i = 0; i < known_names.size(); ++i) names_in_lower_case_[in_lower_case(known_names[i])].push_back(i);
  for (std::string line; lines_ahead_.size() < lines_searched_for_header && lines_.next(line);) {
    lines_ahead_.push_back(line);
  }
  skip_title(find_header());
  if (!lines_ahead_.empty()) blank_out_comment_sign(lines_ahead_.front());
  if (!next_record()) throw InputError(Place{path_, 1, 1}, "this table is empty", "its first row names the columns");
  header_ = row_;
  while (is_blank(header_.back())) header_.pop_back();
}

std::size_t CsvReader::count_known_names(const std::vector<CsvCell>& cells) const {
  return std::ranges::count_if(
      cells, [&](const CsvCell& cell) { return names_in_lower_case_.contains(in_lower_case(cell.text)); });
}

/// Chooses the separator too. Where no name is known, the first line with the most cells is the best guess.
std::size_t CsvReader::find_header() {
  std::size_t header = 0;
  std::pair<std::size_t, std::size_t> best;
  for (std::size_t i = 0; i < lines_ahead_.size(); ++i) {
    std::string line = lines_ahead_[i];
    blank_out_comment_sign(line);
    for (const char separator : separators) {
      if (split_cells(line, 0, separator, row_) == CsvSplit::text_after_quote) continue;
      const std::size_t known = count_known_names(row_);
      // Spaces also separate the words of a title.
      const std::size_t filled = row_.size() - std::ranges::count_if(row_, is_blank);
      if (separator == ' ' && 2 * known <= filled) continue;
      const std::pair<std::size_t, std::size_t> score(known, known == 0 && !has_only_numbers(line) ? filled : 0);
      if (score <= best) continue;
      best = score;
      header = i;
      separator_ = separator;
    }
  }
  return header;
}

void CsvReader::skip_title(std::size_t lines) {
  for (std::string line; lines > 0 && next_line(line); --lines) {
    const Place place{path_, line_number_, 1};
    if (has_only_numbers(line)) throw InputError(place, "these numbers stand above the row that names the columns");
    const bool is_hint_for_spreadsheets = line.starts_with("sep=") && line.size() == 5;
    split_cells(line, 0, separator_, row_);
    if (!is_hint_for_spreadsheets && !std::ranges::all_of(row_, is_blank))
      warn(place, "skipped this line above the header");
  }
}

std::optional<std::size_t> CsvReader::known_name_of(std::size_t column) const {
  const CsvCell& cell = header_[column];
  const auto found = names_in_lower_case_.find(in_lower_case(cell.text));
  if (found == names_in_lower_case_.end()) return std::nullopt;
  std::vector<std::string> candidates;
  for (const std::size_t name : found->second) {
    if (found->second.size() == 1 || known_names_[name] == cell.text) return name;
    candidates.push_back(known_names_[name]);
  }
  throw InputError(place_of(cell), concat("'", cell.text, "' could mean any of ", list_in_words(candidates)),
                   "write the name in its own letter case");
}

bool CsvReader::next_line(std::string& line) {
  if (!lines_ahead_.empty()) {
    line = std::move(lines_ahead_.front());
    lines_ahead_.pop_front();
  } else if (!lines_.next(line)) {
    return false;
  }
  if (line_number_ < std::numeric_limits<int>::max() - most_lines_in_record) ++line_number_;
  return true;
}

bool CsvReader::next_record() {
  while (next_line(record_)) {
    const int first_line = line_number_;
    if (is_comment(record_)) {
      warn({path_, first_line, 1}, "skipped this comment");
      continue;
    }
    CsvSplit split = split_cells(record_, first_line, separator_, row_);
    std::string more;
    for (int lines = 1; split == CsvSplit::open_quote && lines < most_lines_in_record && next_line(more); ++lines) {
      record_ += concat('\n', more);
      split = split_cells(record_, first_line, separator_, row_);
    }
    if (split != CsvSplit::whole) {
      throw InputError(place_of(row_.back()), split == CsvSplit::open_quote
                                                  ? "this quote is never closed"
                                                  : "this cell goes on after its closing quote");
    }
    if (!std::ranges::all_of(row_, is_blank)) return true;
  }
  return false;
}

bool CsvReader::next_row() {
  if (!next_record()) {
    check_decimal_mark_is_clear();
    return false;
  }
  check_width();
  return true;
}

void CsvReader::check_width() {
  while (row_.size() > header_.size() && is_blank(row_.back())) row_.pop_back();
  if (row_.size() == header_.size()) return;
  const bool is_long = row_.size() > header_.size();
  throw InputError(place_of(is_long ? row_[header_.size()] : row_.back()),
                   concat("this row has ", counted(row_.size(), "cell"), ", but the header has ", header_.size()),
                   is_long && separator_ == ',' ? "a number with a comma in it needs quotes" : "");
}

std::optional<double> CsvReader::number_in(const CsvCell& cell) {
  constexpr std::string_view typeset_minus = "\u2212";
  std::string text = cell.text;
  for (std::size_t at = 0; (at = text.find(typeset_minus, at)) != std::string::npos;) {
    text.replace(at, typeset_minus.size(), 1, '-');
  }
  const auto mark = std::ranges::find_if(text, [](char letter) { return letter == '.' || letter == ','; });
  if (mark == text.end()) return parse_number(text);
  const char written = std::exchange(*mark, '.');
  const std::optional<double> number = parse_number(text);
  if (number) note_decimal_mark(cell, written);
  return number;
}

void CsvReader::note_decimal_mark(const CsvCell& cell, char mark) {
  if (decimal_mark_ && decimal_mark_->mark != mark) {
    throw InputError(
        {{place_of(cell),
          concat("'", cell.text, "' has a '", mark, "', but an earlier number has a '", decimal_mark_->mark, "'"),
          {{place_of(decimal_mark_->cell), concat("this is '", decimal_mark_->cell.text, "'")}},
          "use one decimal mark throughout, and no mark between thousands"}});
  }
  if (decimal_mark_ && decimal_mark_->is_certain) return;
  const bool is_certain = !could_mark_thousands(cell.text);
  if (!decimal_mark_ || is_certain) decimal_mark_ = {mark, is_certain, cell};
}

void CsvReader::check_decimal_mark_is_clear() {
  if (!decimal_mark_) return;
  const auto [mark, is_certain, cell] = *std::exchange(decimal_mark_, std::nullopt);
  const char usual_mark = separator_ == ';' ? ',' : '.';
  if (mark == usual_mark) return;
  if (!is_certain) {
    throw InputError(place_of(cell),
                     concat("the '", mark, "' in '", cell.text, "' could be a decimal mark or stand between thousands"),
                     concat("leave it out if it marks thousands, or else write ", cell.text, "0"));
  }
  if (separator_ == no_separator)
    warn(place_of(cell), concat("read '", cell.text, "' as one number with a decimal comma"));
}

Place CsvReader::place_of(const CsvCell& cell) const {
  return {path_, cell.line, cell.column, std::max(1, static_cast<int>(count_characters(cell.text)))};
}

void CsvReader::warn(Place place, std::string message) {
  if (warnings_.size() >= most_warnings) {
    warnings_.back().help = "later warnings about this file are not shown";
    return;
  }
  warnings_.push_back({.place = std::move(place), .message = std::move(message), .severity = Severity::warning});
}

}  // namespace settle
