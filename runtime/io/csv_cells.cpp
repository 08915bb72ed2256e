#include "runtime/io/csv_cells.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "runtime/support/encoding.h"

namespace settle {
namespace {

/// With the no-break and zero-width spaces that come along when text is pasted, and the end-of-file mark of DOS.
constexpr std::array<std::string_view, 7> spaces{" ", "\t", "\u00A0", "\u202F", "\u200B", "\uFEFF", "\x1A"};

std::size_t space_at_start(std::string_view text) {
  const auto space = std::ranges::find_if(spaces, [&](std::string_view one) { return text.starts_with(one); });
  return space == spaces.end() ? 0 : space->size();
}

std::size_t space_at_end(std::string_view text) {
  const auto space = std::ranges::find_if(spaces, [&](std::string_view one) { return text.ends_with(one); });
  return space == spaces.end() ? 0 : space->size();
}

void trim(std::string& text) {
  std::string_view kept = text;
  while (const std::size_t size = space_at_end(kept)) kept.remove_suffix(size);
  text.resize(kept.size());
  while (const std::size_t size = space_at_start(kept)) kept.remove_prefix(size);
  text.erase(0, text.size() - kept.size());
}

class Splitter {
 public:
  Splitter(std::string_view record, int line, char separator) : rest_(record), line_(line), separator_(separator) {}

  CsvSplit split(std::vector<CsvCell>& cells) {
    for (;;) {
      skip_spaces(separator_ == ' ');
      CsvCell& cell = cells.emplace_back(CsvCell{"", line_, column_});
      if (rest_.starts_with('"')) {
        if (!read_quoted(cell.text)) return CsvSplit::open_quote;
        skip_spaces(false);
      } else {
        cell.text = take(rest_.find(separator_));
      }
      trim(cell.text);
      if (rest_.empty()) return CsvSplit::whole;
      if (take(1).front() != separator_) return CsvSplit::text_after_quote;
    }
  }

 private:
  std::string_view take(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    for (const char byte : taken) {
      line_ += byte == '\n' ? 1 : 0;
      column_ = byte == '\n' ? 1 : column_ + (starts_character(byte) ? 1 : 0);
    }
    return taken;
  }

  void skip_spaces(bool separators_too) {
    while (const std::size_t size = space_at_start(rest_)) {
      if (rest_.front() == separator_ && !separators_too) return;
      take(size);
    }
  }

  bool read_quoted(std::string& text) {
    take(1);
    for (;;) {
      text += take(rest_.find('"'));
      if (take(1).empty()) return false;
      if (!rest_.starts_with('"')) return true;
      text += take(1);
    }
  }

  std::string_view rest_;
  int line_;
  int column_ = 1;
  char separator_;
};

}  // namespace

CsvSplit split_cells(std::string_view record, int line, char separator, std::vector<CsvCell>& cells) {
  cells.clear();
  return Splitter(record, line, separator).split(cells);
}

void append_csv_text(std::string& row, std::string_view text) {
  const bool needs_quotes = text.find_first_of(",\"\r\n") != std::string_view::npos;
  if (needs_quotes) row += '"';
  if (text.find_first_of("=+-@\t\r") == 0) row += '\'';
  for (const char letter : text) row.append(letter == '"' ? 2 : 1, letter);
  if (needs_quotes) row += '"';
}

void append_csv_number(std::string& row, double number) {
  if (std::isnan(number)) return;
  std::array<char, 32> digits;
  const char* end = std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr;
  row.append(digits.data(), end - digits.data());
}

}  // namespace settle
