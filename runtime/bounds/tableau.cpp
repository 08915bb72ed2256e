#include "runtime/bounds/tableau.h"

#include <cmath>

#include "runtime/number/quad.h"

namespace settle {
namespace {

/// What cancellation leaves below this share is noise, and must not be taken for a pivot later.
constexpr double cancellation_noise = 1e-13;

SETTLE_INLINE void clear_column(std::span<double> entries, int stride, int row, int column,
                                std::span<const int> filled) {
  const double* const source = &entries[static_cast<std::size_t>(row) * stride];
  for (double* target = entries.data(); target != entries.data() + entries.size(); target += stride) {
    const double factor = target[column];
    if (target == source || factor == 0) continue;
    for (const int k : filled) {
      const Quad before = Quad::at(target + k);
      const Quad after = before - factor * Quad::at(source + k);
      (after & (abs(after) > cancellation_noise * abs(before))).store(target + k);
    }
  }
}

}  // namespace

void Tableau::reset(int rows, int columns) {
  columns_ = columns;
  stride_ = (columns + Quad::size - 1) / Quad::size * Quad::size;
  entries_.assign(static_cast<std::size_t>(rows) * stride_, 0.0);
  pivots_.assign(rows, none);
}

void Tableau::pivot(int row, int column) {
  double* const source = (*this)[row].data();
  const double divisor = source[column];
  filled_.clear();
  for (int first = 0; first < stride_; first += Quad::size) {
    const Quad entries = Quad::at(source + first);
    if (abs(entries).sum() == 0) continue;
    Quad{entries.lanes / divisor}.store(source + first);
    filled_.push_back(first);
  }
  run_in_quads<clear_column>(std::span(entries_), stride_, row, column, std::span<const int>(filled_));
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
