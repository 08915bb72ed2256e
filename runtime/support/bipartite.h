#pragma once
// The structure of sparse systems: rows are equations, columns are unknowns. Nothing here recurses.
#include <vector>

namespace settle {

/// For each row, the columns that it holds, each once. As a directed graph: for each vertex, those that it needs.
using Incidence = std::vector<std::vector<int>>;

/// For each column, the rows that hold it, in rising order.
[[nodiscard]] Incidence transposed(const Incidence& incidence, int column_count);

inline constexpr int unmatched = -1;

struct Matching {
  std::vector<int> column_of_row;
  std::vector<int> row_of_column;

  void join(int row, int column) {
    column_of_row[row] = column;
    row_of_column[column] = row;
  }
  [[nodiscard]] bool is_perfect() const;
};

/// Pairs as many rows as possible with columns of their own.
[[nodiscard]] Matching maximum_matching(const Incidence& incidence, int column_count);

/// The strongly connected components, each after those that it needs, and each in rising order.
[[nodiscard]] std::vector<std::vector<int>> strong_components(const Incidence& needs);

/// The rows of each irreducible block, in solving order and otherwise in the order of the rows. A row needs the rows
/// matched to its columns, so a column without a row counts as known.
[[nodiscard]] std::vector<std::vector<int>> blocks_in_solving_order(const Incidence& incidence,
                                                                    const Matching& matching);

/// The Dulmage-Mendelsohn decomposition, which is the same for every maximum matching.
struct CoarseParts {
  struct Part {
    std::vector<int> rows;
    std::vector<int> columns;
  };

  Part overdetermined;  ///< more rows than columns, and its rows hold no other column
  Part square;
  Part underdetermined;  ///< more columns than rows, and no other row holds its columns
};

[[nodiscard]] CoarseParts dulmage_mendelsohn(const Incidence& incidence, const Matching& maximum);

}  // namespace settle
