#include "runtime/linear/lu.h"

#include <algorithm>
#include <cmath>

#include "runtime/linear/sparse_lu.h"

namespace settle {
namespace {

/// A row with nothing larger has lost its digits to underflow.
constexpr double smallest_row = 1e-290;

bool is_better_dense(const Pattern& pattern) {
  const auto size = static_cast<std::size_t>(pattern.size);
  return size <= 120 || pattern.entries.size() * 5 >= size * size;
}

}  // namespace

Lu::Lu(const Pattern& pattern) : pattern_(&pattern), row_scales_(pattern.size) {
  if (is_better_dense(pattern)) {
    matrix_.resize(static_cast<std::size_t>(pattern.size) * pattern.size);
    pivots_.resize(pattern.size);
  } else {
    matrix_.resize(pattern.entries.size());
    sparse_ = std::make_unique<SparseLu>(pattern);
  }
}

Lu::Lu(Lu&&) noexcept = default;
Lu& Lu::operator=(Lu&&) noexcept = default;
Lu::~Lu() = default;

double Lu::cost(const Pattern& pattern) {
  const double size = pattern.size;
  const auto entries = static_cast<double>(pattern.entries.size());
  // The sparse figure is that of a plane grid.
  return is_better_dense(pattern) ? size * (size + entries / 3) : entries * (50 + std::sqrt(size));
}

bool Lu::factor(std::span<const double> values, std::span<const double> column_scales) {
  if (!equilibrate(values, column_scales)) return false;
  if (!sparse_) std::ranges::fill(matrix_, 0.0);
  const std::size_t size = row_scales_.size();
  for (std::size_t k = 0; k < values.size(); ++k) {
    const auto [row, column] = pattern_->entries[k];
    matrix_[sparse_ ? k : row * size + column] = values[k] * row_scales_[row];
  }
  return sparse_ ? sparse_->factor(matrix_) : eliminate();
}

bool Lu::equilibrate(std::span<const double> values, std::span<const double> column_scales) {
  std::ranges::fill(row_scales_, 0.0);
  for (std::size_t k = 0; k < values.size(); ++k) {
    const auto [row, column] = pattern_->entries[k];
    const double weight = std::abs(values[k]) * (column_scales.empty() ? 1 : column_scales[column]);
    if (!std::isfinite(weight)) return false;
    row_scales_[row] = std::max(row_scales_[row], weight);
  }
  for (double& scale : row_scales_) {
    if (scale < smallest_row) return false;
    scale = std::ldexp(1.0, -std::ilogb(scale));  // a power of two rounds nothing
  }
  return true;
}

bool Lu::eliminate() {
  const std::size_t size = row_scales_.size();
  for (std::size_t k = 0; k < size; ++k) {
    std::size_t best = k;
    for (std::size_t row = k + 1; row < size; ++row) {
      if (std::abs(matrix_[row * size + k]) > std::abs(matrix_[best * size + k])) best = row;
    }
    pivots_[k] = static_cast<int>(best);
    double* const pivot_row = &matrix_[k * size];
    if (best != k) std::swap_ranges(pivot_row, pivot_row + size, &matrix_[best * size]);
    if (pivot_row[k] == 0 || !std::isfinite(pivot_row[k])) return false;

    std::size_t end = size;
    while (pivot_row[end - 1] == 0) --end;
    for (std::size_t row = k + 1; row < size; ++row) {
      double* const target = &matrix_[row * size];
      if (target[k] == 0) continue;
      const double multiplier = target[k] /= pivot_row[k];
      for (std::size_t column = k + 1; column < end; ++column) target[column] -= multiplier * pivot_row[column];
    }
  }
  return true;
}

void Lu::solve(std::span<double> b) const {
  const std::size_t size = row_scales_.size();
  for (std::size_t row = 0; row < size; ++row) b[row] *= row_scales_[row];
  if (sparse_) {
    sparse_->solve(b);
    return;
  }
  for (std::size_t row = 0; row < size; ++row) {
    std::swap(b[row], b[pivots_[row]]);
    double rest = b[row];
    for (std::size_t column = 0; column < row; ++column) rest -= matrix_[row * size + column] * b[column];
    b[row] = rest;
  }
  for (std::size_t row = size; row-- > 0;) {
    double rest = b[row];
    for (std::size_t column = row + 1; column < size; ++column) rest -= matrix_[row * size + column] * b[column];
    b[row] = rest / matrix_[row * size + row];
  }
}

}  // namespace settle
