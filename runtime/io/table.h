#pragma once
#include <string>
#include <string_view>
#include <vector>

namespace settle {

enum class Align { left, right };

/// Text in aligned columns, for people. A column that is empty in every row takes no room.
class TextTable {
 public:
  explicit TextTable(std::vector<Align> columns);

  /// Missing cells are empty. Control characters become spaces, so a row is always one line.
  void add_row(std::vector<std::string> cells);

  /// A line for each row, with `indent` before it and no spaces after it.
  [[nodiscard]] std::string to_text(std::string_view indent = "") const;

 private:
  std::vector<Align> columns_;
  std::vector<std::size_t> widths_;
  std::vector<std::vector<std::string>> rows_;
};

}  // namespace settle
