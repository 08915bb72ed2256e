#pragma once
#include <functional>

#include "runtime/bounds/box.h"

namespace settle::verifying {

/// Cuts columns into cells: even ones over a core, and beyond it ones that grow with their distance. The two outermost
/// cells have no end, so there are only so many.
class Grid {
 public:
  using Cell = std::vector<int>;

  /// `core` has a width, and is cut into `parts`. No edge lies outside `range`.
  void add_axis(int column, Interval core, Interval range, int parts);

  /// Visits the part of `box` in each cell. `narrow` may cut a part down, or drop it by returning false.
  void cut(const Box& box, const std::function<bool(Box&)>& narrow,
           const std::function<void(const Cell&, const Box&)>& visit) const;

  /// Cuts `box` down to a cell.
  void keep_to(const Cell& cell, Box& box) const;

  /// What counts as a long way for a column around `place`. Infinite for a column that is not cut.
  [[nodiscard]] double scale_at(int column, double place) const;

 private:
  struct Axis {
    int column;
    Interval core;
    std::vector<double> edges;

    [[nodiscard]] Interval cell(int number) const;
  };

  std::vector<Axis> axes_;
};

}  // namespace settle::verifying
