#include "runtime/linear/lu.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "runtime/linear/sparse_lu.h"

namespace settle {
namespace {

bool is_better_dense(const Pattern& pattern) {
  // Up to here, finding an order costs more than a few dense eliminations.
  constexpr std::size_t largest_tiny_size = 12;
  // With a third of its entries, a matrix fills in almost wholly. Beyond this size, supernodes do that faster.
  constexpr std::size_t largest_full_size = 48;
  const auto size = static_cast<std::size_t>(pattern.size);
  return size <= largest_tiny_size || (size <= largest_full_size && pattern.entries.size() * 3 >= size * size);
}

bool have_same_bits(std::span<const double> a, std::span<const double> b) {
  return a.size() == b.size() && (a.empty() || std::memcmp(a.data(), b.data(), a.size_bytes()) == 0);
}

}  // namespace

Lu::Lu(const Pattern& pattern) : pattern_(&pattern), row_scales_(pattern.size) {
  last_values_.reserve(pattern.entries.size());
  if (is_better_dense(pattern)) {
    last_column_scales_.reserve(pattern.size);
    matrix_.resize(static_cast<std::size_t>(pattern.size) * pattern.size);
    pivots_.resize(pattern.size);
  } else {
    sparse_ = std::make_unique<SparseLu>(pattern.size, pattern.entries);
  }
}

Lu::Lu(Lu&&) noexcept = default;
Lu& Lu::operator=(Lu&&) noexcept = default;
Lu::~Lu() = default;

double Lu::cost(const Pattern& pattern) {
  const double size = pattern.size;
  const auto entries = static_cast<double>(pattern.entries.size());
  if (is_better_dense(pattern)) return size * (size + entries / 3);
  // Each entry is scaled, scattered and checked. A chain or a tree has three entries a row and no fill; further ones
  // close meshes, and those cost as in a plane grid.
  constexpr double for_each_entry = 10;
  const double in_meshes = std::max(entries - 3 * size, 0.0);
  return for_each_entry * entries + in_meshes * std::sqrt(in_meshes);
}

bool Lu::factor(std::span<const double> values, std::span<const double> column_scales) {
  if (is_factored_ && have_same_bits(values, last_values_) && have_same_bits(column_scales, last_column_scales_)) {
    return true;
  }
  is_factored_ = false;
  if (!equilibrate_rows(pattern_->entries, values, column_scales, row_scales_)) return false;
  if (!(sparse_ ? sparse_->factor(values, row_scales_) : factor_dense(values))) return false;
  last_values_.assign(values.begin(), values.end());
  last_column_scales_.assign(column_scales.begin(), column_scales.end());
  is_factored_ = true;
  return true;
}

void Lu::forget_pivots() {
  if (!sparse_) return;
  is_factored_ = false;
  sparse_->forget_pivots();
}

bool Lu::factor_dense(std::span<const double> values) {
  const std::size_t size = row_scales_.size();
  std::ranges::fill(matrix_, 0.0);
  for (std::size_t k = 0; k < values.size(); ++k) {
    const auto [row, column] = pattern_->entries[k];
    matrix_[row * size + column] = values[k] * row_scales_[row];
  }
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
  if (sparse_) {
    sparse_->solve(b, row_scales_);
    return;
  }
  const std::size_t size = row_scales_.size();
  for (std::size_t row = 0; row < size; ++row) b[row] *= row_scales_[row];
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
