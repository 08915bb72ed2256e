#pragma once
// Seeded matrices with the shapes that models have.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <set>
#include <vector>

#include "runtime/linear/pattern.h"

namespace settle::matrices {

using Random = std::mt19937;

inline double uniform(Random& random, double low, double high) {
  return low + (high - low) * 0x1p-32 * static_cast<double>(random());
}

struct Matrix {
  Pattern pattern;
  std::vector<double> values;

  void add(int row, int column, double value) {
    pattern.entries.push_back({row, column});
    values.push_back(value);
  }

  [[nodiscard]] std::vector<double> times(const std::vector<double>& x) const {
    std::vector<double> product(x.size());
    for (std::size_t k = 0; k < values.size(); ++k) {
      product[pattern.entries[k].row] += values[k] * x[pattern.entries[k].column];
    }
    return product;
  }

  /// The largest residual of a row, beside that row's size and the size of x. Infinite if x is not finite.
  [[nodiscard]] double backward_error(const std::vector<double>& x, const std::vector<double>& b) const {
    std::vector<double> row_sizes(x.size());
    for (std::size_t k = 0; k < values.size(); ++k) row_sizes[pattern.entries[k].row] += std::abs(values[k]);
    double largest = 0;
    for (const double value : x) largest = std::isfinite(value) ? std::max(largest, std::abs(value)) : INFINITY;
    if (std::isinf(largest)) return largest;
    const std::vector<double> product = times(x);
    double error = 0;
    for (std::size_t row = 0; row < x.size(); ++row) {
      error = std::max(error, std::abs(product[row] - b[row]) / (row_sizes[row] * largest));
    }
    return error;
  }
};

inline std::vector<double> waves(int size) {
  std::vector<double> x(size);
  for (int k = 0; k < size; ++k) x[k] = 1 + std::sin(k);
  return x;
}

/// With rows and columns in a random order, so that the diagonal means nothing.
inline Matrix shuffled(Matrix matrix, Random& random) {
  std::vector<int> rows(matrix.pattern.size);
  std::iota(rows.begin(), rows.end(), 0);
  std::vector<int> columns = rows;
  std::shuffle(rows.begin(), rows.end(), random);
  std::shuffle(columns.begin(), columns.end(), random);
  for (Pattern::Entry& entry : matrix.pattern.entries) entry = {rows[entry.row], columns[entry.column]};
  return matrix;
}

inline Matrix disturbed(Matrix matrix, double share, Random& random) {
  for (double& value : matrix.values) value *= 1 + uniform(random, -share, share);
  return matrix;
}

/// A diagonal that is no stronger than the rest, and up to `others` more entries in each row.
inline Matrix scattered(int size, int others, Random& random) {
  Matrix matrix{.pattern = {.size = size}};
  for (int row = 0; row < size; ++row) {
    std::set<int> columns{row};
    for (int k = 0; k < others; ++k) columns.insert(static_cast<int>(random() % size));
    for (const int column : columns) matrix.add(row, column, uniform(random, 0.1, 1) * (random() % 2 == 0 ? 1 : -1));
  }
  return matrix;
}

/// Five-point differences. With a height of 1 it is a tridiagonal rod.
inline Matrix plate(int width, int height) {
  Matrix matrix{.pattern = {.size = width * height}};
  for (int k = 0; k < width * height; ++k) {
    if (k >= width) matrix.add(k, k - width, -1);
    if (k % width > 0) matrix.add(k, k - 1, -1.1);
    matrix.add(k, k, height == 1 ? 2.01 : 4.01);
    if (k % width < width - 1) matrix.add(k, k + 1, -0.9);
    if (k + width < width * height) matrix.add(k, k + width, -1);
  }
  return matrix;
}

/// Bidiagonal, with a full last row and column.
inline Matrix bordered_chain(int size, double below_diagonal) {
  Matrix matrix{.pattern = {.size = size}};
  for (int k = 0; k < size - 1; ++k) {
    if (k > 0) matrix.add(k, k - 1, below_diagonal);
    matrix.add(k, k, 1);
    matrix.add(k, size - 1, 0.3);
    matrix.add(size - 1, k, 1);
  }
  matrix.add(size - 1, size - 1, -1);
  return matrix;
}

/// A tree in a square lattice, and a share of the lattice's other edges.
inline std::vector<std::pair<int, int>> meshed_edges(int nodes, double share, Random& random) {
  const int side = static_cast<int>(std::ceil(std::sqrt(nodes)));
  std::vector<std::pair<int, int>> edges;
  for (int node = 1; node < nodes; ++node) {
    const bool has_left = node % side > 0;
    const bool has_above = node >= side;
    const bool hangs_left = has_left && (!has_above || random() % 2 == 0);
    const bool has_both = has_left && has_above && uniform(random, 0, 1) < share;
    if (hangs_left || has_both) edges.emplace_back(node - 1, node);
    if (!hangs_left || has_both) edges.emplace_back(node - side, node);
  }
  return edges;
}

/// Blocks of two by two on a meshed graph.
inline Matrix power_flow(int buses, double meshing, Random& random) {
  Matrix matrix{.pattern = {.size = 2 * buses}};
  const auto add_block = [&](int a, int b, double susceptance) {
    matrix.add(2 * a, 2 * b, susceptance);
    matrix.add(2 * a, 2 * b + 1, 0.3 * susceptance);
    matrix.add(2 * a + 1, 2 * b, -0.3 * susceptance);
    matrix.add(2 * a + 1, 2 * b + 1, susceptance);
  };
  std::vector<double> sums(buses, 0.1);
  for (const auto& [a, b] : meshed_edges(buses, meshing, random)) {
    const double susceptance = std::exp(uniform(random, 1, 5));
    add_block(a, b, -susceptance);
    add_block(b, a, -susceptance);
    sums[a] += susceptance;
    sums[b] += susceptance;
  }
  for (int bus = 0; bus < buses; ++bus) add_block(bus, bus, sums[bus]);
  return matrix;
}

/// Heads and flows. The balances of the junctions hold no head, and junction 0 is a reservoir.
inline Matrix water_network(int junctions, Random& random) {
  const std::vector<std::pair<int, int>> pipes = meshed_edges(junctions, 0.3, random);
  Matrix matrix{.pattern = {.size = junctions + static_cast<int>(pipes.size())}};
  matrix.add(0, 0, 1);
  int flow = junctions;
  for (const auto& [a, b] : pipes) {
    matrix.add(flow, flow, -std::exp(uniform(random, -6, 2)));
    matrix.add(flow, a, 1);
    matrix.add(flow, b, -1);
    if (a != 0) matrix.add(a, flow, 1);
    matrix.add(b, flow++, -1);
  }
  return matrix;
}

/// Every shape, at sizes on both sides of each change of method.
inline std::vector<Matrix> all_shapes(Random& random) {
  std::vector<Matrix> shapes;
  for (const int size : {1, 2, 3, 12, 13, 41, 64, 65, 107, 600}) {
    shapes.push_back(scattered(size, 3, random));
    shapes.push_back(scattered(size, std::min(size, 60), random));
    shapes.push_back(plate(size, 1));
    shapes.push_back(bordered_chain(size, -0.95));
    shapes.push_back(bordered_chain(size, -3));
    shapes.push_back(power_flow(size, 0.4, random));
    shapes.push_back(water_network(size, random));
  }
  shapes.push_back(plate(70, 60));
  shapes.push_back(power_flow(900, 1, random));
  return shapes;
}

}  // namespace settle::matrices
