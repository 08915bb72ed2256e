#pragma once
#include <vector>

namespace settle {

/// Where a square matrix may have nonzeros, each place once. Its values are kept apart, in the same order.
struct Pattern {
  struct Entry {
    int row;
    int column;
  };

  int size = 0;
  std::vector<Entry> entries;
};

}  // namespace settle
