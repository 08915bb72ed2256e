#include "runtime/bounds/row_sums.h"

#include <catch2/catch.hpp>
#include <cmath>
#include <random>

#include "runtime/bounds/tableau.h"
#include "runtime/number/quad.h"

namespace settle {
namespace {

TEST_CASE("sums of rows keep a solution that rounding hides") {
  constexpr int size = 7;
  std::mt19937 random(5);
  const auto whole = [&](int most) { return static_cast<double>(static_cast<int>(random() % (2 * most + 1)) - most); };
  int narrowed = 0;
  for (int round = 0; round < 2000; ++round) {
    // The rows are exact at `solution`, and the weights make their sum inexact.
    const int scale = static_cast<int>(whole(100));
    std::vector<double> solution(size);
    Box box;
    for (double& value : solution) {
      value = whole(1'000'000);
      box.push_back(random() % 6 == 0 ? hull(value, value + whole(1000)) : value);
    }
    LinearRows rows(size);
    std::vector<double> weights;
    for (LinearRow& row : rows) {
      for (int column = 0; column < size; ++column) {
        const double coefficient = std::ldexp(whole(1000), scale);
        if (random() % 2 == 0) continue;
        row.terms.push_back({column, round % 2 == 0 ? coefficient : hull(coefficient, coefficient * 1.001)});
        row.offset = row.offset.low() - coefficient * solution[column];
      }
      weights.push_back(whole(1000) / 777);
    }
    RowSums sums;
    sums.load(rows, size);
    sums.add_up(weights);
    const Box before = box;
    REQUIRE(sums.narrow(box));
    narrowed += has_shrunk(before, box, 0.01) ? 1 : 0;
    REQUIRE(std::ranges::equal(box, solution, [](Interval range, double value) { return range.contains(value); }));

    long double offset = 0;
    for (int row = 0; row < size; ++row) offset += static_cast<long double>(weights[row]) * rows[row].offset.low();
    REQUIRE((sums.coefficient(size).low() <= offset && offset <= sums.coefficient(size).high()));
  }
  CHECK(narrowed > 200);
}

TEST_CASE("a sum of rows says nothing where a range has no bound, and refutes a box without a solution") {
  const LinearRows rows{{{{0, 1.0}, {1, 1.0}}, -3.0}, {{{0, Interval::at_least(1)}}, 0.0}};
  RowSums sums;
  sums.load(rows, 2);
  Box box{Interval::around_zero(1), Interval::around_zero(1)};
  sums.add_up(std::array{1.0, 1.0});
  CHECK((sums.narrow(box) && box[1] == Interval::around_zero(1)));
  sums.add_up(std::array{1.0, 0.0});
  CHECK_FALSE(sums.narrow(box));
  box = {Interval::around_zero(1), Interval::whole()};
  CHECK((sums.narrow(box) && box[1].contains(Interval::enclosing(2, 4))));
}

TEST_CASE("elimination solves a system of any size, with the same bits on every CPU") {
  const int size = GENERATE(1, 3, 4, 5, 11);
  std::mt19937 random(size);
  Tableau wide;
  wide.reset(size, size + 1);
  for (int row = 0; row < size; ++row) {
    for (int column = 0; column < size; ++column) {
      wide[row][column] = column == row ? 20 : static_cast<double>(random() % 3);
      wide[row].back() += wide[row][column] * (column + 1);
    }
  }
  Tableau plain = wide;
  const std::vector<double> weights(size, 1);
  REQUIRE(wide.eliminate(size, weights));
  const bool had_avx2 = std::exchange(quads_use_avx2, false);
  plain.eliminate(size, weights);
  quads_use_avx2 = had_avx2;
  for (int row = 0; row < size; ++row) {
    CHECK(wide[row].back() == Approx(wide.pivot_of(row) + 1).epsilon(1e-13));
    CHECK(std::ranges::equal(wide[row], plain[row]));
  }
}

}  // namespace
}  // namespace settle
