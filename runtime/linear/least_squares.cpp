#include "runtime/linear/least_squares.h"

#include <algorithm>
#include <cmath>

namespace settle {
namespace {

Pattern augment(const Pattern& pattern) {
  Pattern augmented{.size = 2 * pattern.size};
  for (const auto [row, column] : pattern.entries) {
    augmented.entries.push_back({row, pattern.size + column});
    augmented.entries.push_back({pattern.size + column, row});
  }
  for (int k = 0; k < augmented.size; ++k) augmented.entries.push_back({k, k});
  return augmented;
}

}  // namespace

LeastSquares::LeastSquares(const Pattern& pattern)
    : augmented_(augment(pattern)), lu_(augmented_), values_(augmented_.entries.size()), work_(augmented_.size) {}

bool LeastSquares::factor(std::span<const double> values, double damping) {
  auto next = values_.begin();
  for (const double value : values) next = std::fill_n(next, 2, value);
  next = std::fill_n(next, augmented_.size / 2, damping);
  std::fill(next, values_.end(), -damping);
  return lu_.factor(values_);
}

void LeastSquares::solve(std::span<double> b) { solve_from(0, b); }

void LeastSquares::turn_to_null_space(std::span<double> direction) {
  solve_from(direction.size(), direction);  // one step of inverse iteration on A'A + mu^2 I
  double largest = 0;
  for (const double component : direction) largest = std::max(largest, std::abs(component));
  for (double& component : direction) component /= -largest;
}

void LeastSquares::solve_from(std::size_t offset, std::span<double> vector) {
  std::ranges::fill(work_, 0.0);
  std::ranges::copy(vector, std::span(work_).subspan(offset).begin());
  lu_.solve(work_);
  std::ranges::copy(std::span(work_).last(vector.size()), vector.begin());
}

}  // namespace settle
