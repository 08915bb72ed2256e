#include "runtime/linear/ordering.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "runtime/linear/minimum_degree.h"
#include "runtime/support/cheapest_matching.h"

namespace settle {
namespace {

/// A set of vertices in one word.
using VertexSet = std::uint64_t;
constexpr int largest_small_graph = 64;

/// Markowitz's rule on the diagonal. Unlike minimum degree it profits from a pattern that is not symmetric, and among
/// equals it takes the pivot that waits for the fewest others, so that the CPU can overlap their divisions.
std::vector<int> markowitz_order(const ScaledMatrix& matrix, std::span<const int> vertex_of_row) {
  std::array<VertexSet, largest_small_graph> in_row{};
  std::array<VertexSet, largest_small_graph> in_column{};
  std::array<int, largest_small_graph> chain{};
  const auto only = [](int vertex) { return VertexSet{1} << vertex; };
  for (const auto [row, column] : matrix.pattern) {
    if (vertex_of_row[row] == column) continue;
    in_row[vertex_of_row[row]] |= only(column);
    in_column[column] |= only(vertex_of_row[row]);
  }
  const auto rank_of = [&](int vertex) {
    return std::popcount(in_row[vertex]) * std::popcount(in_column[vertex]) * largest_small_graph + chain[vertex];
  };
  std::vector<int> order(matrix.size());
  std::iota(order.begin(), order.end(), 0);
  std::array<int, largest_small_graph> rank{};
  for (const int vertex : order) rank[vertex] = rank_of(vertex);
  for (auto next = order.begin(); next != order.end(); ++next) {
    std::iter_swap(next, std::min_element(next, order.end(), [&](int a, int b) { return rank[a] < rank[b]; }));
    const int pivot = *next;
    for (VertexSet rest = in_row[pivot] | in_column[pivot]; rest != 0; rest &= rest - 1) {
      const int vertex = std::countr_zero(rest);
      const VertexSet others = ~(only(pivot) | only(vertex));
      if ((in_column[pivot] & only(vertex)) != 0) in_row[vertex] = (in_row[vertex] | in_row[pivot]) & others;
      if ((in_row[pivot] & only(vertex)) != 0) in_column[vertex] = (in_column[vertex] | in_column[pivot]) & others;
      chain[vertex] = std::max(chain[vertex], chain[pivot] + 1);
      rank[vertex] = rank_of(vertex);
    }
  }
  return order;
}

/// The graph of A + A', without loops, and with each neighbour once.
IndexLists undirected_graph(const ScaledMatrix& matrix, std::span<const int> vertex_of_row) {
  IndexLists graph = sorted_into_lists(matrix.size(), [&](const auto& put) {
    for (const auto [row, column] : matrix.pattern) {
      if (vertex_of_row[row] == column) continue;
      put(column, vertex_of_row[row]);
      put(vertex_of_row[row], column);
    }
  });
  std::vector<int> last_seen_from(matrix.size(), -1);
  int kept = 0;
  for (int vertex = 0, next = 0; vertex < matrix.size(); ++vertex) {
    for (; next < graph.starts[vertex + 1]; ++next) {
      const int neighbour = graph.items[next];
      if (last_seen_from[neighbour] != vertex) graph.items[kept++] = neighbour;
      last_seen_from[neighbour] = vertex;
    }
    graph.starts[vertex + 1] = kept;
  }
  graph.items.resize(kept);
  return graph;
}

/// The vertices of the trees that hang on the graph, leaves first. They cause no fill, and a chain is eaten from both
/// ends in turn, which the CPU can overlap.
std::vector<int> peel_trees(const IndexLists& graph) {
  std::vector<int> order;
  order.reserve(graph.count());
  std::vector<int> degree(graph.count());
  for (int vertex = 0; vertex < graph.count(); ++vertex) {
    degree[vertex] = graph.length(vertex);
    if (degree[vertex] <= 1) order.push_back(vertex);
  }
  for (std::size_t next = 0; next < order.size(); ++next) {
    for (const int neighbour : graph[order[next]]) {
      if (--degree[neighbour] == 1) order.push_back(neighbour);
    }
  }
  return order;
}

/// Appends the vertices that `order` lacks.
void complete_by_minimum_degree(IndexLists graph, std::vector<int>& order) {
  constexpr int peeled = -1;
  std::vector<int> number(graph.count(), 0);
  for (const int vertex : order) number[vertex] = peeled;
  std::vector<int> core;
  for (int vertex = 0; vertex < graph.count(); ++vertex) {
    if (number[vertex] == peeled) continue;
    number[vertex] = static_cast<int>(core.size());
    core.push_back(vertex);
  }
  graph = sorted_into_lists(static_cast<int>(core.size()), [&](const auto& put) {
    for (const int vertex : core) {
      put(number[vertex], number[vertex]);
      for (const int neighbour : graph[vertex]) {
        if (neighbour < vertex && number[neighbour] != peeled) put(number[neighbour], number[vertex]);
      }
    }
  });
  for (const int next : minimum_degree_order(graph)) order.push_back(core[next]);
}

}  // namespace

std::vector<int> strong_diagonal(const ScaledMatrix& matrix) {
  // More than the logarithm of any ratio of doubles.
  constexpr double cost_of_zero = 1500;
  // Near ties go to the diagonal as it is given, which often makes the pattern symmetric.
  constexpr double cost_off_diagonal = 0.125;
  std::vector<int> rows;
  std::vector<double> costs;
  rows.reserve(matrix.pattern.size());
  costs.reserve(matrix.pattern.size());
  for (int column = 0; column < matrix.size(); ++column) {
    double largest = 0;
    for (const int entry : matrix.columns[column]) largest = std::max(largest, std::abs(matrix.value(entry)));
    for (const int entry : matrix.columns[column]) {
      const double share = std::abs(matrix.value(entry)) / largest;
      rows.push_back(matrix.row(entry));
      costs.push_back((share > 0 ? -std::log(share) : cost_of_zero) + (rows.back() == column ? 0 : cost_off_diagonal));
    }
  }
  // The matching's rows are our columns.
  auto [row_of_column, column_of_row] = cheap_matching({matrix.columns.starts, rows, costs});
  int spare = 0;
  for (int& row : row_of_column) {
    if (row != unmatched) continue;
    while (column_of_row[spare] != unmatched) ++spare;
    row = spare++;
  }
  return std::move(row_of_column);
}

std::vector<int> fill_reducing_order(const ScaledMatrix& matrix, std::span<const int> diagonal_rows) {
  std::vector<int> vertex_of_row(matrix.size());
  for (int column = 0; column < matrix.size(); ++column) vertex_of_row[diagonal_rows[column]] = column;
  if (matrix.size() <= largest_small_graph) return markowitz_order(matrix, vertex_of_row);
  IndexLists graph = undirected_graph(matrix, vertex_of_row);
  std::vector<int> order = peel_trees(graph);
  if (std::ssize(order) < matrix.size()) complete_by_minimum_degree(std::move(graph), order);
  return order;
}

}  // namespace settle
