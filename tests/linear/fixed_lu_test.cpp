#include "runtime/linear/fixed_lu.h"

#include <algorithm>
#include <catch2/catch.hpp>
#include <numeric>
#include <random>

namespace settle {
namespace {

TEST_CASE("fixed pivots solve sparse systems whose diagonal is of no use") {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (int size = 1; size <= 30; ++size) {
    std::vector<int> strong(size);
    std::iota(strong.begin(), strong.end(), 0);
    std::ranges::shuffle(strong, random);
    std::vector<Pattern::Entry> pattern;
    std::vector<double> entries;
    std::vector<double> right_side(size);
    for (int row = 0; row < size; ++row) {
      for (int column = 0; column < size; ++column) {
        if (column != strong[row] && column != row && random() % 6 != 0) continue;
        pattern.push_back({row, column});
        entries.push_back(column == strong[row] ? 10 : column == row ? 0 : uniform(random));
        right_side[row] += entries.back() * (column + 1);
      }
    }
    const FixedLu lu = plan_fixed_lu(size, pattern, entries);
    entries.resize(lu.entry_count, 99);
    factor_in_place(lu, entries.data());
    std::vector<double> solution(size);
    solve_factored(lu, entries.data(), right_side.data(), solution.data());
    for (int k = 0; k < size; ++k) CHECK(solution[k] == Approx(k + 1).epsilon(1e-10));
  }
}

}  // namespace
}  // namespace settle
