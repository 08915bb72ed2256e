#include "compiler/flatten/interpolation.h"

#include <algorithm>

#include "compiler/flatten/table_search.h"

namespace settle::flattening {
namespace {

using splines::strided;

/// Where on an axis a value is wanted.
struct Position {
  Expr u;
  std::vector<Expr> has_reached = {};  ///< each knot
};

Position position_on(std::span<const Expr> knots, Expr u) {
  Position position{u};
  for (const Expr knot : knots) position.has_reached.push_back(u >= knot);
  return position;
}

struct Shape {
  bool is_stepped;
  bool extrapolates;
};

struct Curve {
  std::span<const Expr> x;
  std::vector<Expr> y;
  std::vector<Expr> slopes;  ///< none unless it is smooth
  Shape shape;

  /// Level at a jump.
  [[nodiscard]] Expr secant(std::size_t k) const {
    return select(x[k + 1] > x[k], (y[k + 1] - y[k]) / (x[k + 1] - x[k]), 0);
  }

  [[nodiscard]] Expr segment(std::size_t k, Expr u) const {
    if (shape.is_stepped) return y[k];
    const Expr v = u - x[k];
    if (slopes.empty()) return y[k] + secant(k) * v;
    const Expr width = x[k + 1] - x[k];
    const Expr quadratic = (3 * secant(k) - 2 * slopes[k] - slopes[k + 1]) / width;
    const Expr cubic = (slopes[k] + slopes[k + 1] - 2 * secant(k)) / square(width);
    return y[k] + ((cubic * v + quadratic) * v + slopes[k]) * v;
  }

  [[nodiscard]] Expr beyond(std::size_t end, Expr u) const {
    if (!shape.extrapolates) return y[end];
    return y[end] + (slopes.empty() ? secant(end == 0 ? 0 : end - 1) : slopes[end]) * (u - x[end]);
  }

  /// Where from `least` to `most` knots have been reached. Halving keeps the formula shallow.
  [[nodiscard]] Expr between(std::size_t least, std::size_t most, const Position& at) const {
    if (least == most) {
      return least == 0 ? beyond(0, at.u) : least == x.size() ? beyond(least - 1, at.u) : segment(least - 1, at.u);
    }
    const std::size_t middle = (least + most) / 2;
    const Expr is_past = at.has_reached[middle];
    if (is_past.is(0)) return between(least, middle, at);
    if (is_past.is(1)) return between(middle + 1, most, at);
    const Expr before = between(least, middle, at);
    return select(is_past, between(middle + 1, most, at), before);
  }

  [[nodiscard]] Expr value(const Position& at) const { return x.size() == 1 ? y[0] : between(0, x.size(), at); }
};

/// The tensor product: along each row first, and then through those values.
Expr interpolate(const Grid<Expr>& grid, const Position& row, const Position& column, Shape shape) {
  const std::size_t width = grid.columns.size();
  const auto along_rows = [&](std::size_t layer) {
    std::vector<Expr> values;
    for (std::size_t i = 0; i < grid.rows.size() && layer < grid.layers.size(); ++i) {
      Curve curve{grid.columns, strided(grid.layers[layer], i * width, 1, width), {}, shape};
      if (layer + 2 < grid.layers.size()) curve.slopes = strided(grid.layers[layer + 2], i * width, 1, width);
      values.push_back(curve.value(column));
    }
    return values;
  };
  return Curve{grid.rows, along_rows(0), along_rows(1), shape}.value(row);
}

bool is_large_and_constant(const Grid<Expr>& grid) {
  const auto is_constant = [](const std::vector<Expr>& all) { return std::ranges::all_of(all, &Expr::is_constant); };
  return grid.layers[0].size() > Table::most_points_in_formula && is_constant(grid.rows) && is_constant(grid.columns) &&
         is_constant(grid.layers[0]);
}

std::vector<double> values_of(std::span<const Expr> constants) {
  std::vector<double> values(constants.size());
  std::ranges::transform(constants, values.begin(), &Expr::value);
  return values;
}

Expr lies_within(std::span<const Expr> knots, Expr u) { return u >= knots.front() && u <= knots.back(); }

}  // namespace

Table::Table(std::vector<Grid<Expr>> grids, Smoothness smoothness, Extrapolation extrapolation)
    : grids_(std::move(grids)), smoothness_(smoothness), extrapolation_(extrapolation) {
  const bool is_searched = std::ranges::all_of(grids_, is_large_and_constant);
  for (Grid<Expr>& grid : grids_) {
    if (is_searched) {
      searched_.push_back({values_of(grid.rows), values_of(grid.columns), {values_of(grid.layers[0])}});
      add_slopes(searched_.back(), smoothness);
    } else {
      add_slopes(grid, smoothness);
    }
  }
}

Expr Table::within_axis(std::span<const Expr> knots, Expr u, const Context& context, ast::Span span) const {
  if (knots.size() == 1) return u;
  if (extrapolation_ == Extrapolation::none)
    add_assertion(context, lies_within(knots, u), "the input lies outside the table", span);
  if (extrapolation_ != Extrapolation::periodic) return u;
  const Expr first = knots.front();
  const Expr last = knots.back();
  const Expr period = last - first;
  return select(u > last, max(first, u - period * ceil((u - last) / period)),
                select(u < first, u + period * ceil((first - u) / period), u));
}

Expr Table::value_at(std::size_t output, Expr u1, Expr u2, const Context& context, ast::Span span) const {
  const Grid<Expr>& whole = grids_[output];
  u1 = within_axis(whole.rows, u1, context, span);
  u2 = within_axis(whole.columns, u2, context, span);
  Grid<Expr> cell;
  if (is_searched()) {
    const Grid<double>& numbers = searched_[output];
    const Expr row = floor(position_among(numbers.rows, u1, context.world()));
    cell = cell_of(numbers, row, floor(position_among(numbers.columns, u2, context.world())), context.world());
  }
  const Grid<Expr>& grid = is_searched() ? cell : whole;
  const Position row = position_on(grid.rows, u1);
  const Position column = position_on(grid.columns, u2);
  const Shape shape{smoothness_ == Smoothness::constant, extrapolation_ == Extrapolation::last_two_points};
  const Expr value = interpolate(grid, row, column, shape);
  if (!shape.is_stepped || !shape.extrapolates || whole.rows.size() == 1 || whole.columns.size() == 1) return value;
  // Beyond either axis, steps give way to straight lines along both.
  return select(lies_within(whole.rows, u1) && lies_within(whole.columns, u2), value,
                interpolate(grid, row, column, {.is_stepped = false, .extrapolates = true}));
}

Expr Table::value_in_time(std::size_t output, Timing timing, const Context& context, ast::Span span) const {
  const Grid<Expr>& whole = grids_[output];
  if (whole.rows.size() == 1) return whole.layers[0][0];
  const auto time_of = [&](Expr knot) { return timing.shift + timing.scale * knot; };
  const Expr first = time_of(whole.rows.front());
  const Expr last = time_of(whole.rows.back());
  const bool repeats = extrapolation_ == Extrapolation::periodic;
  Expr time = model_time();
  if (repeats) time = time - (last - first) * event(floor((time - first) / (last - first)));
  if (extrapolation_ == Extrapolation::none)
    add_assertion(context, event(time >= first) && event(time <= last), "the time lies outside the table", span);

  Position position{(time - timing.shift) / timing.scale};
  const auto note_knot = [&](Expr knot) {
    const Expr is_reached = event(time >= time_of(knot));
    // Rounding must not carry the time past either end of the period.
    position.has_reached.push_back(repeats ? knot <= whole.rows.front() || (knot < whole.rows.back() && is_reached)
                                           : is_reached);
  };
  const Shape shape{smoothness_ == Smoothness::constant, extrapolation_ == Extrapolation::last_two_points};
  if (!is_searched()) {
    std::ranges::for_each(whole.rows, note_knot);
    return interpolate(whole, position, {0}, shape);
  }
  note_knot(whole.rows.front());
  note_knot(whole.rows.back());
  const Expr row = floor(position_among(searched_[output].rows, position.u, context.world()));
  const bool makes_events = shape.is_stepped || (timing.wants_events && !is_smooth(smoothness_));
  return interpolate(cell_of(searched_[output], makes_events ? event(row) : row, 0, context.world()), position, {0},
                     shape);
}

}  // namespace settle::flattening
