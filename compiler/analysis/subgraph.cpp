#include "compiler/analysis/subgraph.h"

#include <algorithm>
#include <numeric>

namespace settle {

std::vector<int> first_numbers(int count) {
  std::vector<int> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

std::vector<int> without(std::vector<int> set, int member) {
  std::erase(set, member);
  return set;
}

std::vector<int> picked(const std::vector<int>& set, const std::vector<int>& positions) {
  std::vector<int> members(positions.size());
  std::ranges::transform(positions, members.begin(), [&](int position) { return set[position]; });
  return members;
}

std::vector<int> positions_of_largest(const std::vector<double>& merits, std::size_t count) {
  std::vector<int> positions = first_numbers(static_cast<int>(merits.size()));
  std::ranges::sort(positions, {}, [&](int position) { return std::pair(-merits[position], position); });
  positions.resize(std::min(count, positions.size()));
  return positions;
}

std::size_t largest_size(const std::vector<std::vector<int>>& sets) {
  std::size_t largest = 0;
  for (const std::vector<int>& set : sets) largest = std::max(largest, set.size());
  return largest;
}

std::size_t arc_count(const Incidence& incidence) {
  std::size_t count = 0;
  for (const std::vector<int>& row : incidence) count += row.size();
  return count;
}

Incidence subgraph(const Incidence& incidence, const std::vector<int>& rows, const std::vector<int>& columns) {
  Incidence part(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    for (const int column : incidence[rows[k]]) {
      const auto found = std::ranges::lower_bound(columns, column);
      if (found != columns.end() && *found == column) part[k].push_back(static_cast<int>(found - columns.begin()));
    }
  }
  return part;
}

}  // namespace settle
