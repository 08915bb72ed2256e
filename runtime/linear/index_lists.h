#pragma once
#include <span>
#include <vector>

namespace settle {

/// Lists of indices, one after the other in one array: the structure of a compressed sparse matrix.
struct IndexLists {
  std::vector<int> starts{0};
  std::vector<int> items;

  [[nodiscard]] int count() const { return static_cast<int>(starts.size()) - 1; }
  [[nodiscard]] int length(int list) const { return starts[list + 1] - starts[list]; }
  [[nodiscard]] std::span<const int> operator[](int list) const {
    return {items.data() + starts[list], items.data() + starts[list + 1]};
  }

  /// Closes a list with the items that were appended since the last.
  void end_list() { starts.push_back(static_cast<int>(items.size())); }

  void clear() {
    starts.assign(1, 0);
    items.clear();
  }
};

/// A counting sort into `count` lists. `visit(put)` runs twice, and calls `put(list, item)` alike both times.
template <class Visit>
[[nodiscard]] IndexLists sorted_into_lists(int count, const Visit& visit) {
  IndexLists lists;
  lists.starts.assign(count + 2, 0);
  visit([&](int list, int) { ++lists.starts[list + 2]; });
  for (int list = 0; list < count; ++list) lists.starts[list + 2] += lists.starts[list + 1];
  lists.items.resize(lists.starts.back());
  visit([&](int list, int item) { lists.items[lists.starts[list + 1]++] = item; });
  lists.starts.pop_back();
  return lists;
}

}  // namespace settle
