#pragma once
// The slopes that cubic Hermite splines take at their knots. `Number` is `Expr` where the entries of a table can be
// set, and `double` where it is large.
#include <vector>

#include "runtime/expression/expr.h"
#include "runtime/number/scalar.h"

namespace settle::flattening {

/// In the order of the standard library's enumeration.
enum class Smoothness { linear = 1, akima, constant, fritsch_butland, steffen, modified_akima };

/// Values over the knots of two axes. A curve is a grid with one column.
template <class Number>
struct Grid {
  std::vector<Number> rows = {};
  std::vector<Number> columns = {};
  /// Each by rows: the values; if it is smooth, the slopes from row to row; and if it also has several columns, the
  /// slopes from column to column and the mixed ones.
  std::vector<std::vector<Number>> layers = {};
};

namespace splines {

/// `count` numbers that lie `step` apart.
template <class Number>
std::vector<Number> strided(const std::vector<Number>& all, std::size_t first, std::size_t step, std::size_t count) {
  std::vector<Number> some(count);
  for (std::size_t k = 0; k < count; ++k) some[k] = all[first + k * step];
  return some;
}

/// The slope of each segment, and of two more at either end that Akima's rule makes up. Knot k lies between the
/// entries k + 1 and k + 2.
template <class Number>
std::vector<Number> secants(const std::vector<Number>& x, const std::vector<Number>& y) {
  const std::size_t n = x.size();
  std::vector<Number> d(n + 3, Number(0.0));
  for (std::size_t k = 1; k < n; ++k) d[k + 1] = (y[k] - y[k - 1]) / (x[k] - x[k - 1]);
  if (n < 3) return std::vector<Number>(n + 3, d[2]);
  d[0] = 3 * d[2] - 2 * d[3];
  d[1] = 2 * d[2] - d[3];
  d[n + 1] = 2 * d[n] - d[n - 1];
  d[n + 2] = 3 * d[n] - 2 * d[n - 1];
  return d;
}

template <class Number>
Number blend(Number a, Number b, Number share_of_b) {
  return a + share_of_b * (b - a);
}

/// How much the segment after knot k counts in its slope.
template <class Number>
Number akima_share(const std::vector<Number>& d, std::size_t k, bool is_modified) {
  const auto weight = [&](Number a, Number b) { return is_modified ? abs(b - a) + abs(b + a) / 2 : abs(b - a); };
  const Number before = weight(d[k], d[k + 1]);
  const Number both = before + weight(d[k + 2], d[k + 3]);
  return select(both > 0, before / both, 0.5);
}

/// At an inner knot, between segments of the slopes `a` and `b` and the widths `g` and `h`.
template <class Number>
Number monotone_slope(Smoothness smoothness, Number a, Number b, Number g, Number h) {
  if (smoothness == Smoothness::fritsch_butland)
    return select(a * b > 0, 3 * (g + h) * a * b / ((g + 2 * h) * b + (h + 2 * g) * a), 0.0);
  const Number size = min(abs(a * h + b * g) / (g + h), 2 * min(abs(a), abs(b)));
  return select(a * b > 0, select(a > 0, size, -size), 0.0);
}

template <class Number>
std::vector<Number> curve_slopes(Smoothness smoothness, const std::vector<Number>& x, const std::vector<Number>& y) {
  const std::vector<Number> d = secants(x, y);
  std::vector<Number> slopes(x.size());
  for (std::size_t k = 0; k < x.size(); ++k) {
    if (smoothness == Smoothness::akima || smoothness == Smoothness::modified_akima) {
      slopes[k] = blend(d[k + 1], d[k + 2], akima_share(d, k, smoothness == Smoothness::modified_akima));
    } else if (k == 0 || k + 1 == x.size()) {
      slopes[k] = k == 0 ? d[2] : d[k + 1];
    } else {
      slopes[k] = monotone_slope(smoothness, d[k + 1], d[k + 2], x[k] - x[k - 1], x[k + 1] - x[k]);
    }
  }
  return slopes;
}

/// Akima's bivariate method of 1974.
template <class Number>
void add_surface_slopes(Grid<Number>& grid) {
  const std::size_t n = grid.rows.size();
  const std::size_t m = grid.columns.size();
  grid.layers.resize(4, std::vector<Number>(n * m));
  std::vector<std::vector<Number>> across(n);
  for (std::size_t i = 0; i < n; ++i) across[i] = secants(grid.columns, strided(grid.layers[0], i * m, 1, m));
  const auto twists = [&](std::size_t segment) {
    std::vector<Number> slopes(n);
    for (std::size_t i = 0; i < n; ++i) slopes[i] = across[i][segment];
    return secants(grid.rows, slopes);
  };
  for (std::size_t j = 0; j < m; ++j) {
    const std::vector<Number> down = secants(grid.rows, strided(grid.layers[0], j, m, n));
    const std::vector<Number> left = twists(j + 1);
    const std::vector<Number> right = twists(j + 2);
    for (std::size_t i = 0; i < n; ++i) {
      const Number a = akima_share(down, i, false);
      const Number b = akima_share(across[i], j, false);
      grid.layers[1][i * m + j] = blend(down[i + 1], down[i + 2], a);
      grid.layers[2][i * m + j] = blend(across[i][j + 1], across[i][j + 2], b);
      grid.layers[3][i * m + j] = blend(blend(left[i + 1], right[i + 1], b), blend(left[i + 2], right[i + 2], b), a);
    }
  }
}

}  // namespace splines

[[nodiscard]] inline bool is_smooth(Smoothness smoothness) {
  return smoothness != Smoothness::linear && smoothness != Smoothness::constant;
}

/// Adds the layers that follow from the values. With several columns, every smooth kind is Akima's.
template <class Number>
void add_slopes(Grid<Number>& grid, Smoothness smoothness) {
  if (!is_smooth(smoothness)) return;
  if (grid.columns.size() > 1) return splines::add_surface_slopes(grid);
  grid.layers.push_back(splines::curve_slopes(smoothness, grid.rows, grid.layers[0]));
}

}  // namespace settle::flattening
