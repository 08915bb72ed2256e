#include "runtime/bounds/lifted_system.h"

#include <cmath>
#include <utility>

#include "runtime/support/bipartite.h"

namespace settle {
namespace {

/// A row whose terms are all zero is measured against this.
constexpr double least_row_size = 1e-12;
/// Residuals, relative to their rows' sizes: no step can improve on the first; the second will do if steps stall.
constexpr double rounding_residual = 2e-15;
constexpr double stalled_residual = 1e-12;
constexpr int most_corrections = 30;

/// Infinite if one is not a number.
double largest_ratio(std::span<const double> residuals, std::span<const double> sizes) {
  double largest = 0;
  for (std::size_t row = 0; row < sizes.size(); ++row) {
    if (!std::isfinite(residuals[row])) return Interval::infinity;
    largest = max(largest, abs(residuals[row]) / sizes[row]);
  }
  return largest;
}

bool has_converged(double misfit, double before) {
  return misfit <= rounding_residual || (misfit <= stalled_residual && misfit > before / 2);
}

}  // namespace

LiftedSystem::LiftedSystem(std::vector<Nonlinearity> gates, std::vector<int> parameters, LinearRows rows)
    : gates_(std::move(gates)), parameters_(std::move(parameters)), rows_(std::move(rows)) {
  const auto end_row = [&] {
    row_starts_.push_back(static_cast<int>(pattern_.entries.size()));
    ++pattern_.size;
  };
  for (const Nonlinearity& gate : gates_) {
    add_entry(gate.result, 1.0);
    for (int k = 0; k < gate.arity(); ++k) {
      add_entry(gate.arguments[k], 0.0);
      arguments_.push_back(gate.arguments[k]);
    }
    end_row();
  }
  for (const int parameter : parameters_) {
    add_entry(parameter, 1.0);
    end_row();
  }
  for (const LinearRow& row : rows_) {
    for (const Term& term : row.terms) add_entry(term.column, term.coefficient);
    end_row();
  }
  std::ranges::sort(arguments_);
  arguments_.erase(std::unique(arguments_.begin(), arguments_.end()), arguments_.end());
  mark_loops();
}

void LiftedSystem::add_entry(int node, Interval coefficient) {
  pattern_.entries.push_back({pattern_.size, node});
  coefficients_.push_back(coefficient.middle());
  radii_.push_back((coefficient - coefficient.middle()).magnitude());
}

void LiftedSystem::mark_loops() {
  Incidence incidence(size());
  for (const auto& [row, node] : pattern_.entries) incidence[row].push_back(node);
  const Matching matching = maximum_matching(incidence, size());
  if (!matching.is_perfect()) return;
  for (const std::vector<int>& block : blocks_in_solving_order(incidence, matching)) {
    const int row = block.front();
    if (block.size() == 1 && row < gate_count())
      gates_[row].is_in_loop = matching.column_of_row[row] != gates_[row].result;
  }
}

std::vector<double> LiftedSystem::matrix_with(const ByArgument& slopes) const {
  std::vector<double> matrix = coefficients_;
  for (int row = 0; row < gate_count(); ++row) {
    for (int k = 0; k < gates_[row].arity(); ++k) matrix[row_starts_[row] + 1 + k] = -slopes[row][k];
  }
  return matrix;
}

std::vector<double> LiftedSystem::doubts_about(std::span<const double> matrix) const {
  std::vector<double> doubts(matrix.size());
  for (int row = 0; row < size(); ++row) {
    // Twice the bound for a dot product, and for the few operations that make the right side.
    const double rounding = (row_starts_[row + 1] - row_starts_[row] + 4) * 0x1p-52;
    for (int k = row_starts_[row]; k < row_starts_[row + 1]; ++k) doubts[k] = radii_[k] + rounding * abs(matrix[k]);
  }
  return doubts;
}

ByArgument LiftedSystem::slopes_at(const Solution& point) const {
  ByArgument slopes;
  slopes.reserve(gates_.size());
  for (const Nonlinearity& gate : gates_) {
    if (gate.curve) {
      const Jet jet = gate.curve->jet(point[gate.arguments[0]]);
      slopes.push_back({jet.is_regular ? jet.slope.middle() : 0, 0});
    } else {
      slopes.push_back({point[gate.arguments[1]], point[gate.arguments[0]]});
    }
  }
  return slopes;
}

std::vector<double> LiftedSystem::row_sizes(std::span<const double> matrix, std::span<const double> nodes) const {
  std::vector<double> sizes(size(), least_row_size);
  for (std::size_t k = 0; k < matrix.size(); ++k) {
    sizes[pattern_.entries[k].row] += abs(matrix[k] * nodes[pattern_.entries[k].column]);
  }
  return sizes;
}

Interval LiftedSystem::linear_residual(int row, const Solution& point) const {
  const LinearRow& linear = rows_[row - gates_.size() - parameters_.size()];
  Interval sum = linear.offset;
  for (const auto& [node, coefficient] : linear.terms) {
    sum += coefficient.is(1) ? point[node] : coefficient.is(-1) ? -point[node] : coefficient * point[node];
  }
  return sum;
}

std::vector<double> LiftedSystem::residuals_at(const Solution& point) const {
  std::vector<double> residuals(size());
  int row = 0;
  for (const Nonlinearity& gate : gates_) {
    const double first = point[gate.arguments[0]];
    residuals[row++] = point[gate.result] - (gate.curve ? (*gate.curve)(first) : first * point[gate.arguments[1]]);
  }
  row += static_cast<int>(parameters_.size());
  for (const LinearRow& linear : rows_) {
    double sum = linear.offset.middle();
    for (int k = row_starts_[row]; k < row_starts_[row + 1]; ++k)
      sum += coefficients_[k] * point[pattern_.entries[k].column];
    residuals[row++] = sum;
  }
  return residuals;
}

void LiftedSystem::take_step(Solution& point, std::vector<double>& step) const {
  for (const int parameter : parameters_) step[parameter] = 0;
  for (int node = 0; node < size(); ++node) point[node] -= step[node];
}

bool LiftedSystem::solve(Solution& point, Lu& lu) const {
  std::vector<double> step(size());
  double before = Interval::infinity;
  for (int count = 0; count < most_corrections; ++count) {
    std::vector<double> residuals = residuals_at(point);
    const std::vector<double> matrix = matrix_with(slopes_at(point));
    const double misfit = largest_ratio(residuals, row_sizes(matrix, point));
    if (misfit == Interval::infinity) {
      if (count == 0) return false;
      // The last step has left a curve's domain, so half of it is taken back.
      for (int node = 0; node < size(); ++node) point[node] += step[node] /= 2;
      continue;
    }
    if (!lu.factor(matrix)) return false;
    if (has_converged(misfit, std::exchange(before, misfit))) return true;
    lu.solve(residuals);
    take_step(point, step = std::move(residuals));
  }
  return false;
}

bool LiftedSystem::solve_nearby(Solution& point, const Lu& lu, std::span<const double> sizes) const {
  double before = Interval::infinity;
  for (int count = 0; count < most_corrections; ++count) {
    std::vector<double> residuals = residuals_at(point);
    const double misfit = largest_ratio(residuals, sizes);
    if (misfit == Interval::infinity) return false;
    if (has_converged(misfit, std::exchange(before, misfit))) return true;
    lu.solve(residuals);
    take_step(point, residuals);
  }
  return false;
}

}  // namespace settle
