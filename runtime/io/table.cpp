#include "runtime/io/table.h"

#include <algorithm>
#include <utility>

#include "runtime/support/encoding.h"

namespace settle {
namespace {

/// One very long cell should not push every other row off the screen.
constexpr std::size_t widest_column = 60;

}  // namespace

TextTable::TextTable(std::vector<Align> columns) : columns_(std::move(columns)), widths_(columns_.size()) {}

void TextTable::add_row(std::vector<std::string> cells) {
  cells.resize(columns_.size());
  for (std::size_t i = 0; i < cells.size(); ++i) {
    std::ranges::replace_if(cells[i], [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, ' ');
    widths_[i] = std::max(widths_[i], std::min(count_characters(cells[i]), widest_column));
  }
  rows_.push_back(std::move(cells));
}

std::string TextTable::to_text(std::string_view indent) const {
  std::string text;
  for (const std::vector<std::string>& row : rows_) {
    std::string line(indent);
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (widths_[i] == 0) continue;
      const std::string padding(widths_[i] - std::min(widths_[i], count_characters(row[i])), ' ');
      line += columns_[i] == Align::left ? row[i] + padding : padding + row[i];
      line += "  ";
    }
    line.erase(line.find_last_not_of(' ') + 1);
    text += line;
    text += '\n';
  }
  return text;
}

}  // namespace settle
