#pragma once
#include "compiler/flatten/world.h"

namespace settle::flattening {

/// A matrix in a file, as the standard library's tables name it.
struct TableFile {
  std::string file;
  std::string table;  ///< a CSV file has only one
  std::string delimiter = ",";
  int header_lines = 0;
};

struct Matrix {
  std::size_t columns = 0;
  std::vector<Expr> entries = {};     ///< by rows
  std::vector<ast::Span> spans = {};  ///< of each entry, if it was read from text

  [[nodiscard]] std::size_t rows() const { return columns == 0 ? 0 : entries.size() / columns; }
};

/// Reads MAT, CSV or the library's text format, by the ending of the name. What is wrong within a text is reported at
/// its place there, and all else at `span`.
[[nodiscard]] Matrix read_table(const TableFile& wanted, World& world, ast::Span span);

}  // namespace settle::flattening
