#include "runtime/support/bipartite.h"

#include <algorithm>
#include <catch2/catch.hpp>
#include <numeric>
#include <random>

namespace settle {
namespace {

int largest_matching_by_trial(const Incidence& incidence, std::size_t row, unsigned taken) {
  if (row == incidence.size()) return 0;
  int best = largest_matching_by_trial(incidence, row + 1, taken);
  for (const int column : incidence[row]) {
    const unsigned bit = 1U << column;
    if ((taken & bit) == 0) best = std::max(best, 1 + largest_matching_by_trial(incidence, row + 1, taken | bit));
  }
  return best;
}

/// The five-point stencil, with its rows and columns in random order.
Incidence shuffled_grid(int width, int height) {
  std::mt19937 random(1);
  std::vector<int> column(static_cast<std::size_t>(width) * height);
  std::iota(column.begin(), column.end(), 0);
  std::ranges::shuffle(column, random);
  Incidence grid(column.size());
  for (int k = 0; k < width * height; ++k) {
    grid[k].push_back(column[k]);
    if (k % width > 0) grid[k].push_back(column[k - 1]);
    if (k % width < width - 1) grid[k].push_back(column[k + 1]);
    if (k >= width) grid[k].push_back(column[k - width]);
    if (k < width * (height - 1)) grid[k].push_back(column[k + width]);
    std::ranges::sort(grid[k]);
  }
  std::ranges::shuffle(grid, random);
  return grid;
}

TEST_CASE("A maximum matching is as large as any") {
  std::mt19937 random(7);
  for (int trial = 0; trial < 300; ++trial) {
    const int columns = 1 + static_cast<int>(random() % 7);
    Incidence incidence(1 + random() % 7);
    for (std::vector<int>& row : incidence) {
      for (int column = 0; column < columns; ++column) {
        if (random() % 3 == 0) row.push_back(column);
      }
    }
    const Matching matching = maximum_matching(incidence, columns);
    int size = 0;
    for (int row = 0; row < std::ssize(incidence); ++row) {
      const int column = matching.column_of_row[row];
      if (column == unmatched) continue;
      ++size;
      REQUIRE(matching.row_of_column[column] == row);
      REQUIRE(std::ranges::count(incidence[row], column) == 1);
    }
    REQUIRE(size == largest_matching_by_trial(incidence, 0, 0));
  }
}

TEST_CASE("Components come after those that they need") {
  const Incidence needs = {{1, 4}, {2}, {1, 3}, {}, {0, 3}, {5}};
  CHECK(strong_components(needs) == Incidence{{3}, {1, 2}, {0, 4}, {5}});
}

TEST_CASE("Blocks keep the order of the rows as far as their needs allow") {
  const Incidence incidence = {{0, 3}, {1}, {2}, {3}, {4}};
  CHECK(blocks_in_solving_order(incidence, maximum_matching(incidence, 5)) == Incidence{{1}, {2}, {3}, {0}, {4}});
}

TEST_CASE("The coarse parts leave out what is healthy") {
  const Incidence incidence = {{0}, {1}, {1}, {0, 2, 3}, {1, 4}};
  const CoarseParts parts = dulmage_mendelsohn(incidence, maximum_matching(incidence, 6));
  CHECK(parts.overdetermined.rows == std::vector{1, 2});
  CHECK(parts.overdetermined.columns == std::vector{1});
  CHECK(parts.square.rows == std::vector{0, 4});
  CHECK(parts.square.columns == std::vector{0, 4});
  CHECK(parts.underdetermined.rows == std::vector{3});
  CHECK(parts.underdetermined.columns == std::vector{2, 3, 5});
}

TEST_CASE("One augmenting path through a whole chain needs no deep stack") {
  constexpr int size = 100'000;
  Incidence chain;
  for (int k = 0; k + 1 < size; ++k) chain.push_back({k, k + 1});
  chain.push_back({0});
  const Matching matching = maximum_matching(chain, size);
  REQUIRE(matching.is_perfect());
  const Incidence blocks = blocks_in_solving_order(chain, matching);
  CHECK(blocks.size() == size);
  CHECK(blocks.front() == std::vector{size - 1});
}

TEST_CASE("A large grid in random order is one block") {
  const int width = GENERATE(1, 4, 200);
  const Incidence grid = shuffled_grid(width, 40'000 / width);
  const Matching matching = maximum_matching(grid, 40'000);
  REQUIRE(matching.is_perfect());
  CHECK(blocks_in_solving_order(grid, matching).size() == 1);
}

}  // namespace
}  // namespace settle
