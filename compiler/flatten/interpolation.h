#pragma once
// What the standard library's tables calculate, as formulas.
#include "compiler/flatten/evaluate.h"
#include "compiler/flatten/spline_slopes.h"

namespace settle::flattening {

/// In the order of the standard library's enumeration.
enum class Extrapolation { hold = 1, last_two_points, periodic, none };

class Table {
 public:
  /// A grid of constants with more points is searched; see table_search.h.
  static constexpr std::size_t most_points_in_formula = 500;

  /// One grid for each output, with values but no slopes yet. All have the same knots.
  Table(std::vector<Grid<Expr>> grids, Smoothness smoothness, Extrapolation extrapolation);

  [[nodiscard]] std::size_t output_count() const { return grids_.size(); }
  [[nodiscard]] const Grid<Expr>& first_grid() const { return grids_[0]; }
  [[nodiscard]] bool is_searched() const { return !searched_.empty(); }

  /// It makes no events. A curve ignores `u2`.
  [[nodiscard]] Expr value_at(std::size_t output, Expr u1, Expr u2, const Context& context, ast::Span span) const;

  /// How the knots of a curve lie in time.
  struct Timing {
    Expr shift;
    Expr scale;
    bool wants_events = true;  ///< only a searched table can do without
  };

  /// Each knot is an event, and two equal ones make a jump.
  [[nodiscard]] Expr value_in_time(std::size_t output, Timing timing, const Context& context, ast::Span span) const;

 private:
  [[nodiscard]] Expr within_axis(std::span<const Expr> knots, Expr u, const Context& context, ast::Span span) const;

  std::vector<Grid<Expr>> grids_;
  std::vector<Grid<double>> searched_;
  Smoothness smoothness_;
  Extrapolation extrapolation_;
};

}  // namespace settle::flattening
