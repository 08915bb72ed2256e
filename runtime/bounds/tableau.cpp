#include "runtime/bounds/tableau.h"

#include "runtime/number/quad.h"

namespace settle {
namespace {

/// What cancellation leaves below this share is noise, and must not be taken for a pivot later.
constexpr double cancellation_noise = 1e-13;

/// `filled` has room for a number for each quad of a row.
SETTLE_INLINE void clear_column(std::span<double> entries, int stride, int row, int column, int* filled) {
  double* const source = &entries[static_cast<std::size_t>(row) * stride];
  const double divisor = source[column];
  int count = 0;
  for (int first = 0; first < stride; first += Quad::size) {
    filled[count] = first;
    count += abs(Quad::at(source + first)).sum() == 0 ? 0 : 1;
  }
  for (const int k : std::span(filled, count)) Quad{Quad::at(source + k).lanes / divisor}.store(source + k);
  for (double* target = entries.data(); target != entries.data() + entries.size(); target += stride) {
    const double factor = target[column];
    if (target == source || factor == 0) continue;
    for (const int k : std::span(filled, count)) {
      const Quad before = Quad::at(target + k);
      const Quad after = before - factor * Quad::at(source + k);
      (after & (abs(after) > cancellation_noise * abs(before))).store(target + k);
    }
  }
}

/// The first of the largest.
SETTLE_INLINE int heaviest_column(const double* entries, const double* weights, int count) {
  int best = Tableau::none;
  double best_size = 0;
  for (int first = 0; first < count; first += Quad::size) {
    const bool is_whole = first + Quad::size <= count;
    if (is_whole && abs(Quad::at(entries + first) * Quad::at(weights + first)).sum() <= best_size) continue;
    for (int k = first; k < (is_whole ? first + Quad::size : count); ++k) {
      const double size = abs(entries[k]) * weights[k];
      best = size > best_size ? k : best;
      best_size = size > best_size ? size : best_size;
    }
  }
  return best;
}

}  // namespace

void Tableau::reset(int rows, int columns) {
  columns_ = columns;
  stride_ = (columns + Quad::size - 1) / Quad::size * Quad::size;
  entries_.assign(static_cast<std::size_t>(rows) * stride_, 0.0);
  pivots_.assign(rows, none);
}

void Tableau::pivot(int row, int column) {
  filled_.resize(stride_ / Quad::size);
  run_in_quads<clear_column>(std::span(entries_), stride_, row, column, filled_.data());
  pivots_[row] = column;
}

bool Tableau::eliminate(int rows, std::span<const double> weights) {
  bool is_complete = true;
  for (int row = 0; row < rows; ++row) {
    const int best =
        run_in_quads<heaviest_column>((*this)[row].data(), weights.data(), static_cast<int>(weights.size()));
    if (best == none) {
      is_complete = false;
    } else {
      pivot(row, best);
    }
  }
  return is_complete;
}

}  // namespace settle
