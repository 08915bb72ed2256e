#include "runtime/support/augmenting_path.h"

namespace settle {

bool AugmentingPath::match(int row, const ColumnsOf& columns_of, Matching& matching) {
  for (const int column : columns_) reached_from_[column] = unmatched;
  reached_from_.resize(matching.row_of_column.size(), unmatched);
  columns_.clear();
  rows_.assign(1, row);
  for (std::size_t next = 0; next < rows_.size(); ++next) {
    for (int column : columns_of(rows_[next])) {
      if (reached_from_[column] != unmatched) continue;
      reached_from_[column] = rows_[next];
      columns_.push_back(column);
      if (matching.row_of_column[column] != unmatched) {
        rows_.push_back(matching.row_of_column[column]);
        continue;
      }
      while (column != unmatched) {
        const int taker = reached_from_[column];
        const int given_up = matching.column_of_row[taker];
        matching.join(taker, column);
        column = given_up;
      }
      return true;
    }
  }
  return false;
}

}  // namespace settle
