#include "runtime/bounds/quadratic.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace settle {
namespace {

/// Relative to the sum of the coefficients' sizes. It is ample for the sums over a few thousand variables below.
constexpr double relative_rounding = 1e-9;
constexpr int most_sweeps = 40;
/// How many squares are split off the matrix. A loss in a line is the sum of two.
constexpr int most_squares = 6;

double sum_of_sizes(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0, [](double sum, double x) { return sum + std::abs(x); });
}

std::vector<double> gradient_at(const Quadratic& function, std::span<const double> x) {
  std::vector<double> gradient = function.linear;
  const std::size_t size = x.size();
  for (std::size_t j = 0; j < size && !function.matrix.empty(); ++j) {
    gradient[j] += 2 * std::inner_product(x.begin(), x.end(), &function.matrix[j * size], 0.0);
  }
  return gradient;
}

void descend(const Quadratic& function, std::vector<double>& x) {
  const std::size_t size = x.size();
  std::vector<double> gradient = gradient_at(function, x);
  const double negligible = function.rounding() / 100;
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    double gain = 0;
    for (std::size_t j = 0; j < size; ++j) {
      const double* row = &function.matrix[j * size];
      const double at_middle = gradient[j] - 2 * row[j] * x[j];
      const double best = row[j] > 0 ? std::clamp(-at_middle / (2 * row[j]), -1.0, 1.0) : at_middle > 0 ? -1 : 1;
      const double move = best - x[j];
      const double change = move * (gradient[j] + row[j] * move);
      if (!(change < 0)) continue;
      gain -= change;
      x[j] = best;
      for (std::size_t k = 0; k < size; ++k) gradient[k] += 2 * row[k] * move;
    }
    if (gain <= negligible) return;
  }
}

/// The function about a point, in the variables that might lower it by moving.
class LocalExpansion {
 public:
  LocalExpansion(const Quadratic& function, std::span<const double> x, std::span<const double> doubts)
      : x_(x), doubts_(doubts), gradient_(gradient_at(function, x)), matrix_(function.matrix), moving_(x.size()) {
    std::iota(moving_.begin(), moving_.end(), 0);
  }

  /// Bounds each variable's share alone, with the others at their worst.
  double largest_fall() {
    for (std::size_t before = 0; before != moving_.size();) {
      before = moving_.size();
      for (std::size_t k = before; k-- > 0;) {
        if (is_held(moving_[k])) moving_.erase(moving_.begin() + static_cast<std::ptrdiff_t>(k));
      }
    }
    double fall = 0;
    for (const std::size_t j : moving_) fall += std::max(fall_towards(j, -1), fall_towards(j, 1));
    return fall;
  }

  /// Drops a square, by a step of Cholesky's method, which only lowers the function. Returns the sum of the sizes of
  /// its coefficients: 0 if there is none.
  double drop_square() {
    if (matrix_.empty() || moving_.empty()) return 0;
    const std::size_t pivot = std::ranges::max(moving_, {}, [&](std::size_t j) { return entry(j, j); });
    if (!(entry(pivot, pivot) > 0)) return 0;
    std::vector<double> root(x_.size());
    for (const std::size_t j : moving_) root[j] = entry(pivot, j) / std::sqrt(entry(pivot, pivot));
    for (const std::size_t j : moving_) {
      for (const std::size_t k : moving_) matrix_[j * x_.size() + k] -= root[j] * root[k];
    }
    return sum_of_sizes(root) * sum_of_sizes(root);
  }

 private:
  [[nodiscard]] double entry(std::size_t j, std::size_t k) const {
    return matrix_.empty() ? 0 : matrix_[j * x_.size() + k];
  }

  [[nodiscard]] double own_slope(std::size_t j, double side) const {
    return side * gradient_[j] - (doubts_.empty() ? 0 : doubts_[j]);
  }

  /// The most that the other variables can take off half the slope as x[j] moves to that side.
  [[nodiscard]] double drag(std::size_t j, double side) const {
    if (matrix_.empty()) return 0;
    double sum = 0;
    for (const std::size_t k : moving_) {
      const double coupling = side * matrix_[j * x_.size() + k];
      if (k != j) sum += std::abs(coupling) + coupling * x_[k];
    }
    return sum;
  }

  /// Is it on a face, and would a move inwards raise the function wherever the others are?
  [[nodiscard]] bool is_held(std::size_t j) const {
    const double inwards = -x_[j];
    return std::abs(inwards) == 1 && own_slope(j, inwards) + 2 * std::min(entry(j, j), 0.0) >= 2 * drag(j, inwards);
  }

  [[nodiscard]] double fall_towards(std::size_t j, double side) const {
    const double room = 1 - side * x_[j];
    if (room == 0) return 0;
    const double slope = own_slope(j, side) - drag(j, side);
    const double bend = entry(j, j);
    const double move = bend > 0 ? std::clamp(-slope / (2 * bend), 0.0, room) : room;
    return std::max(0.0, -move * (slope + bend * move));
  }

  std::span<const double> x_;
  std::span<const double> doubts_;
  std::vector<double> gradient_;
  std::vector<double> matrix_;
  std::vector<std::size_t> moving_;
};

}  // namespace

double Quadratic::operator()(std::span<const double> x) const {
  const std::vector<double> gradient = gradient_at(*this, x);
  double twice = 0;
  for (std::size_t j = 0; j < x.size(); ++j) twice += x[j] * (linear[j] + gradient[j]);
  return twice / 2;
}

double Quadratic::norm() const { return sum_of_sizes(linear) + sum_of_sizes(matrix); }

double Quadratic::rounding() const { return relative_rounding * norm(); }

std::vector<double> Quadratic::low_point() const {
  std::vector<double> downhill(linear.size());
  std::ranges::transform(linear, downhill.begin(), [](double slope) { return slope > 0 ? -1.0 : 1.0; });
  if (matrix.empty()) return downhill;
  descend(*this, downhill);
  std::vector<double> opposite(linear.size());
  std::ranges::transform(downhill, opposite.begin(), std::negate());
  descend(*this, opposite);
  return (*this)(opposite) < (*this)(downhill)-rounding() ? opposite : downhill;
}

double Quadratic::largest_fall(std::span<const double> x, std::span<const double> doubts) const {
  LocalExpansion expansion(*this, x, doubts);
  double slack = rounding() + relative_rounding * sum_of_sizes(doubts);
  double fall = expansion.largest_fall() + slack;
  for (int count = 0; count < most_squares && fall > 2 * slack; ++count) {
    const double dropped = expansion.drop_square();
    if (!(dropped > 0 && std::isfinite(dropped))) break;
    slack += relative_rounding * dropped;
    fall = std::min(fall, expansion.largest_fall() + slack);
  }
  return fall;
}

std::vector<double> Quadratic::lowest_faces(std::span<const double> doubts) const {
  const std::size_t size = linear.size();
  const double slack = rounding();
  std::vector<double> faces(size);
  for (bool has_changed = true; has_changed;) {
    has_changed = false;
    for (std::size_t j = 0; j < size; ++j) {
      if (faces[j] != 0) continue;
      double slope = linear[j];
      double spread = doubts[j] * (1 + relative_rounding) + slack;
      for (std::size_t k = 0; k < size && !matrix.empty(); ++k) {
        slope += 2 * matrix[j * size + k] * faces[k];
        if (faces[k] == 0) spread += 2 * std::abs(matrix[j * size + k]);
      }
      if (!(std::abs(slope) > spread)) continue;
      faces[j] = slope > 0 ? -1 : 1;
      has_changed = true;
    }
  }
  return faces;
}

}  // namespace settle
