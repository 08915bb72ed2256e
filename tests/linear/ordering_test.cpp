#include "runtime/linear/ordering.h"

#include <catch2/catch.hpp>

#include "runtime/support/cheapest_matching.h"
#include "tests/linear/matrices.h"

namespace settle::matrices {
namespace {

TEST_CASE("the quick matching is a maximum one, and on small systems the cheapest") {
  Random random(21);
  for (int trial = 0; trial < 300; ++trial) {
    const int size = 1 + trial % 30;
    Incidence incidence(size);
    std::vector<std::vector<double>> costs(size);
    IndexLists rows;
    std::vector<double> all_costs;
    for (int row = 0; row < size; ++row) {
      for (int column = 0; column < size; ++column) {
        if (random() % size > 3) continue;
        incidence[row].push_back(column);
        costs[row].push_back(static_cast<double>(random() % 5));
        rows.items.push_back(column);
        all_costs.push_back(costs[row].back());
      }
      rows.end_list();
    }
    const auto total = [&](const Matching& matching) {
      double sum = 0;
      for (int row = 0; row < size; ++row) {
        sum += costs[row].at(std::ranges::find(incidence[row], matching.column_of_row[row]) - incidence[row].begin());
      }
      return sum;
    };
    const Matching quick = cheap_matching({rows.starts, rows.items, all_costs});
    REQUIRE(std::ranges::count(quick.column_of_row, unmatched) ==
            std::ranges::count(maximum_matching(incidence, size).column_of_row, unmatched));
    if (quick.is_perfect()) CHECK(total(quick) == total(cheapest_matching(incidence, costs)));
  }
}

TEST_CASE("the diagonal and the order are permutations") {
  Random random(22);
  for (const Matrix& shape : all_shapes(random)) {
    const Matrix matrix = shuffled(shape, random);
    const IndexLists columns = entries_by_column(matrix.pattern.size, matrix.pattern.entries);
    const std::vector<double> scales(matrix.pattern.size, 1);
    const ScaledMatrix view{matrix.pattern.entries, columns, matrix.values, scales};
    std::vector<int> diagonal = strong_diagonal(view);
    std::vector<int> order = fill_reducing_order(view, diagonal);
    std::vector<int> all(matrix.pattern.size);
    std::iota(all.begin(), all.end(), 0);
    std::ranges::sort(diagonal);
    std::ranges::sort(order);
    CHECK(diagonal == all);
    CHECK(order == all);
  }
}

}  // namespace
}  // namespace settle::matrices
