#include "runtime/verify/grid.h"

#include <algorithm>

namespace settle::verifying {

void Grid::add_axis(int column, Interval core, Interval range, int parts) {
  constexpr double farthest = 1e6;
  std::vector<double> edges;
  edges.reserve(parts + 1);
  for (int k = 0; k <= parts; ++k) edges.push_back(k == parts ? core.high() : core.low() + core.width() * k / parts);
  for (double distance = 1.0 / parts; distance < farthest;) {
    edges.insert(edges.end(), {core.low() - distance * core.width(), core.high() + distance * core.width()});
    distance += (1 + distance) / parts;
  }
  std::erase_if(edges, [&](double edge) { return !(range.low() < edge && edge < range.high()); });
  std::ranges::sort(edges);
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  axes_.push_back({column, core, std::move(edges)});
}

Interval Grid::Axis::cell(int number) const {
  return Interval::enclosing(number == 0 ? -Interval::infinity : edges[number - 1],
                             number == std::ssize(edges) ? Interval::infinity : edges[number]);
}

void Grid::cut(const Box& box, const std::function<bool(Box&)>& narrow,
               const std::function<void(const Cell&, const Box&)>& visit) const {
  Cell cell;
  const std::function<void(const Box&)> cut_next_axis = [&](const Box& whole) {
    if (cell.size() == axes_.size()) return visit(cell, whole);
    const Axis& axis = axes_[cell.size()];
    const Interval range = whole[axis.column];
    const auto first = std::ranges::upper_bound(axis.edges, range.low());
    const auto last = std::max(first, std::ranges::lower_bound(axis.edges, range.high()));
    for (auto edge = first - axis.edges.begin(); edge <= last - axis.edges.begin(); ++edge) {
      Box part = whole;
      part[axis.column] = intersection(range, axis.cell(static_cast<int>(edge)));
      if (first != last && !narrow(part)) continue;
      cell.push_back(static_cast<int>(edge));
      cut_next_axis(part);
      cell.pop_back();
    }
  };
  cut_next_axis(box);
}

void Grid::keep_to(const Cell& cell, Box& box) const {
  for (std::size_t k = 0; k < axes_.size(); ++k) narrow(box[axes_[k].column], axes_[k].cell(cell[k]));
}

double Grid::scale_at(int column, double place) const {
  const auto axis = std::ranges::find(axes_, column, &Axis::column);
  return axis == axes_.end() ? Interval::infinity : axis->core.width() + abs(place - axis->core.nearest_to(place));
}

}  // namespace settle::verifying
