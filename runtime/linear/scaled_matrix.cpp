#include "runtime/linear/scaled_matrix.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace settle {

IndexLists entries_by_column(int size, std::span<const Pattern::Entry> pattern) {
  return sorted_into_lists(size, [&](const auto& put) {
    for (int entry = 0; entry < std::ssize(pattern); ++entry) put(pattern[entry].column, entry);
  });
}

bool equilibrate_rows(std::span<const Pattern::Entry> pattern, std::span<const double> values,
                      std::span<const double> column_scales, std::span<double> row_scales) {
  // A row with nothing larger has lost its digits to underflow.
  constexpr double smallest_row = 1e-290;
  constexpr double largest_row = 1e300;
  constexpr std::uint64_t exponent_bits = 0x7ff0'0000'0000'0000;
  // Sums, and not the largest entries: a full row then makes a poor pivot, and as a pivot it would fill the factors.
  std::ranges::fill(row_scales, 0.0);
  for (std::size_t k = 0; k < values.size(); ++k) {
    const auto [row, column] = pattern[k];
    const double weight = std::abs(values[k]) * (column_scales.empty() ? 1 : column_scales[column]);
    if (!std::isfinite(weight)) return false;
    row_scales[row] += weight;
  }
  for (double& scale : row_scales) {
    if (scale < smallest_row) return false;
    // A power of two rounds nothing.
    scale = 1 / std::bit_cast<double>(std::bit_cast<std::uint64_t>(std::min(scale, largest_row)) & exponent_bits);
  }
  return true;
}

}  // namespace settle
