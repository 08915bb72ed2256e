#include "runtime/envelope/enclosure.h"

#include <algorithm>

namespace settle {
namespace {

using Rows = std::vector<std::vector<Interval>>;

bool merge_rows(Rows& rows, const Rows& other) {
  bool has_gained = other.size() > rows.size();
  for (std::size_t k = 0; k < other.size(); ++k) {
    if (k == rows.size()) rows.push_back(other[k]);
    for (std::size_t output = 0; output < other[k].size(); ++output) {
      const Interval both = intersection(rows[k][output], other[k][output]);
      has_gained = has_gained || both.width() < 0.99 * rows[k][output].width() - 1e-9 * both.magnitude();
      rows[k][output] = both;
    }
  }
  return has_gained;
}

void widen_rows(Rows& rows, const Rows& other) {
  rows.resize(std::min(rows.size(), other.size()));
  for (std::size_t k = 0; k < rows.size(); ++k) std::ranges::transform(rows[k], other[k], rows[k].begin(), hull);
}

}  // namespace

bool merge(Enclosure& enclosure, const Enclosure& other) {
  if (other.at_times.size() > enclosure.at_times.size() || other.reached > enclosure.reached) {
    enclosure.reached = other.reached;
    enclosure.obstacle = other.obstacle;
  }
  const bool gains_between = merge_rows(enclosure.between_times, other.between_times);
  return merge_rows(enclosure.at_times, other.at_times) || gains_between;
}

void widen(Enclosure& enclosure, const Enclosure& other) {
  widen_rows(enclosure.at_times, other.at_times);
  widen_rows(enclosure.between_times, other.between_times);
}

bool always_holds(const Enclosure& enclosure, std::size_t output) {
  const auto holds = [output](const std::vector<Interval>& row) { return !may_fail(row[output]); };
  return std::ranges::all_of(enclosure.at_times, holds) && std::ranges::all_of(enclosure.between_times, holds);
}

}  // namespace settle
