#pragma once
#include <algorithm>
#include <vector>

#include "runtime/number/interval.h"

namespace settle {

/// A range for each column.
using Box = std::vector<Interval>;

/// Keeps of `range` what is also in `limit`. False if nothing is left.
inline bool narrow(Interval& range, Interval limit) {
  range = intersection(range, limit);
  return !range.is_empty();
}

/// The same for the first columns of `box`.
[[nodiscard]] inline bool narrow_all(Box& box, const Box& limits) {
  for (std::size_t k = 0; k < limits.size(); ++k) {
    if (!narrow(box[k], limits[k])) return false;
  }
  return true;
}

/// Makes `box` hold `other` too. An empty vector is the empty box.
inline void take_in(Box& box, const Box& other) {
  if (box.empty()) box = other;
  for (std::size_t k = 0; k < other.size(); ++k) box[k] = hull(box[k], other[k]);
}

[[nodiscard]] inline bool holds_all(const Box& box, const Box& other) {
  return std::ranges::equal(box, other, [](Interval outer, Interval inner) { return outer.contains(inner); });
}

/// Has some range of `after` become bounded on one more side, or less than `ratio` times as wide as `before`?
inline bool has_shrunk(const Box& before, const Box& after, double ratio) {
  for (std::size_t k = 0; k < before.size(); ++k) {
    const Interval was = before[k];
    if (after[k].width() < ratio * was.width() && was.width() > 1e-13 * after[k].magnitude()) return true;
    if (was == Interval::whole() && after[k] != was) return true;
  }
  return false;
}

/// Unbounded, or so wide that a modeller means just that.
inline bool is_vast(Interval range) { return !(range.width() < 1e15); }

}  // namespace settle
