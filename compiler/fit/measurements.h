#pragma once
#include <span>
#include <string>
#include <vector>

#include "runtime/support/error.h"

namespace settle::fit {

using Numbers = std::vector<double>;
using Rows = std::vector<Numbers>;

/// Rows of a table, held by column.
struct Measurements {
  std::string path;
  std::vector<std::string> names;  ///< of the inputs, then of the output
  std::vector<Numbers> inputs;
  Numbers output;
  std::vector<Diagnostic> warnings = {};

  [[nodiscard]] std::size_t size() const { return output.size(); }
  [[nodiscard]] Numbers inputs_at(std::size_t row) const;
  [[nodiscard]] Measurements only(std::span<const std::size_t> rows) const;
};

/// Reads the named columns; the last is the output. Throws InputError for a column that is missing or there twice,
/// and for a cell in them that holds no number.
[[nodiscard]] Measurements read_measurements(const std::string& path, const std::vector<std::string>& names);

}  // namespace settle::fit
