#include "runtime/bounds/tableau.h"

#include <cmath>

namespace settle {

void Tableau::reset(int rows, int columns) {
  columns_ = columns;
  entries_.assign(static_cast<std::size_t>(rows) * columns, 0.0);
  pivots_.assign(rows, none);
}

void Tableau::pivot(int row, int column) {
  const std::span<double> source = (*this)[row];
  const double divisor = source[column];
  filled_.clear();
  for (int k = 0; k < columns_; ++k) {
    if (source[k] == 0) continue;
    source[k] /= divisor;
    filled_.push_back(k);
  }
  for (int other = 0; other < static_cast<int>(pivots_.size()); ++other) {
    const std::span<double> target = (*this)[other];
    const double factor = target[column];
    if (other == row || factor == 0) continue;
    for (const int k : filled_) {
      // What cancellation leaves is noise, and must not be taken for a pivot later.
      const double entry = target[k] - factor * source[k];
      target[k] = std::abs(entry) > 1e-13 * std::abs(target[k]) ? entry : 0;
    }
  }
  pivots_[row] = column;
}

bool Tableau::eliminate(int rows, std::span<const double> weights) {
  bool is_complete = true;
  for (int row = 0; row < rows; ++row) {
    const std::span<const double> entries = (*this)[row];
    int best = none;
    double best_size = 0;
    for (std::size_t k = 0; k < weights.size(); ++k) {
      const double size = std::abs(entries[k]) * weights[k];
      if (size > best_size) {
        best = static_cast<int>(k);
        best_size = size;
      }
    }
    if (best == none) {
      is_complete = false;
    } else {
      pivot(row, best);
    }
  }
  return is_complete;
}

}  // namespace settle
