#pragma once
#include <functional>
#include <span>
#include <vector>

#include "runtime/linear/pattern.h"

namespace settle {

/// A Jacobian in block triangular form, through which changes and rounding errors are followed block by block.
/// Columns that no part has belong to what is known.
struct BlockTriangle {
  struct Part {
    std::vector<int> rows;
    std::vector<int> columns;  ///< as many
    /// Applies the inverse of its square of slopes. Null if that has none.
    std::function<void(std::span<double>)> invert = nullptr;
  };

  /// `sorted_entries` are sorted by rows.
  BlockTriangle(std::vector<Pattern::Entry> sorted_entries, std::size_t row_count, std::size_t columns);

  /// The entries in the part's own square, by their places in it, and the number of each among all entries.
  [[nodiscard]] std::pair<Pattern, std::vector<int>> square_of(const Part& part);

  /// Sets the part's unknowns in `changes` from the others there. `sources` has a right side for each of its rows.
  void solve(const Part& part, std::span<const double> slopes, std::vector<double> sources,
             std::span<double> changes) const;

  /// How far residuals of the size of `noise` move each unknown, with a sign. A solution is known only that well, so
  /// `slopes_at` gives the slopes at it shifted so, and a part whose square they put in doubt loses its inverse.
  [[nodiscard]] std::vector<double> rounding_shifts(
      std::span<const double> noise, std::span<const double> slopes,
      const std::function<std::vector<double>(std::span<const double> shifts)>& slopes_at);

  std::vector<Pattern::Entry> entries;
  std::vector<int> row_starts;
  std::size_t column_count;
  std::vector<Part> parts;  ///< in solving order

 private:
  [[nodiscard]] std::vector<double> drift(std::span<const double> noise, std::span<const double> slopes) const;
  [[nodiscard]] bool is_firm(const Part& part, std::span<const double> slopes, std::span<const double> nearby_slopes);

  std::vector<int> place_;  // of each column in the part at hand
};

}  // namespace settle
