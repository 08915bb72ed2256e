#include "runtime/linear/fixed_lu.h"

#include <algorithm>
#include <catch2/catch.hpp>
#include <numeric>
#include <random>

#include "tests/linear/matrices.h"

namespace settle::matrices {
namespace {

TEST_CASE("fixed pivots solve sparse systems whose diagonal is of no use") {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> weak(-1, 1);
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
        entries.push_back(column == strong[row] ? 10 : column == row ? 0 : weak(random));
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

/// A number of two cases, which takes the paths that lanes take.
struct TwoCases {
  double first;
  double second;

  TwoCases(double both = 0) : first(both), second(both) {}
  TwoCases(double a, double b) : first(a), second(b) {}
  friend TwoCases operator-(TwoCases a, TwoCases b) { return {a.first - b.first, a.second - b.second}; }
  friend TwoCases operator*(TwoCases a, TwoCases b) { return {a.first * b.first, a.second * b.second}; }
  friend TwoCases operator/(TwoCases a, TwoCases b) { return {a.first / b.first, a.second / b.second}; }
};

FixedLu plan_for(const Matrix& typical, int doubles_in_a_number = 1) {
  return plan_fixed_lu(typical.pattern.size, typical.pattern.entries, typical.values, doubles_in_a_number);
}

double error_with_plan(const FixedLu& lu, const Matrix& matrix) {
  std::vector<double> entries = matrix.values;
  entries.resize(lu.entry_count, NAN);
  factor_in_place(lu, entries.data());
  const std::vector<double> right_side = matrix.times(waves(matrix.pattern.size));
  std::vector<double> solution(matrix.pattern.size, NAN);
  for (int again = 0; again < 2; ++again) solve_factored(lu, entries.data(), right_side.data(), solution.data());
  return matrix.backward_error(solution, right_side);
}

TEST_CASE("fixed pivots solve every shape, in any order of rows and columns") {
  Random random(5);
  int with_supernodes = 0;
  for (const Matrix& shape : all_shapes(random)) {
    CAPTURE(shape.pattern.size, shape.values.size());
    for (const Matrix& matrix : {shape, shuffled(shape, random)}) {
      const FixedLu lu = plan_for(matrix);
      with_supernodes += lu.has_supernodes ? 1 : 0;
      CHECK(error_with_plan(lu, matrix) < 1e-10);
    }
  }
  CHECK(with_supernodes >= 6);
}

TEST_CASE("fixed pivots solve the cases of a wide number apart") {
  Random random(6);
  for (const Matrix& first : all_shapes(random)) {
    const int size = first.pattern.size;
    CAPTURE(size, first.values.size());
    const Matrix second = disturbed(first, 1e-4, random);
    const FixedLu lu = plan_for(first, 2);
    std::vector<TwoCases> entries(lu.entry_count, NAN);
    for (std::size_t k = 0; k < first.values.size(); ++k) entries[k] = {first.values[k], second.values[k]};
    const std::vector<double> b = waves(size);
    const std::vector<TwoCases> right_side(b.begin(), b.end());
    std::vector<TwoCases> solution(size, NAN);
    factor_in_place(lu, entries.data());
    solve_factored(lu, entries.data(), right_side.data(), solution.data());
    std::vector<double> x(size);
    std::ranges::transform(solution, x.begin(), &TwoCases::first);
    CHECK(first.backward_error(x, b) < 1e-10);
    std::ranges::transform(solution, x.begin(), &TwoCases::second);
    CHECK(second.backward_error(x, b) < 1e-9);
  }
}

TEST_CASE("typical values that are zero, not finite or singular still give a plan for the pattern") {
  Random random(7);
  const double useless = GENERATE(0.0, 1.0, NAN, INFINITY, 1e-320, 1e308);
  for (const int size : {1, 2, 9, 40, 700}) {
    CAPTURE(useless, size);
    for (const Matrix& matrix : {scattered(size, 2, random), water_network(size, random)}) {
      Matrix typical = matrix;
      std::ranges::fill(typical.values, useless);
      CHECK(error_with_plan(plan_for(typical), disturbed(matrix, 0.1, random)) < 1e-4);
    }
  }
}

TEST_CASE("a singular pattern gets a plan, whose answer is not finite") {
  Matrix matrix = plate(GENERATE(3, 100, 700), 1);
  ++matrix.pattern.size;
  CHECK(std::isinf(error_with_plan(plan_for(matrix), matrix)));
}

TEST_CASE("the fill of large chains, borders and plates stays low") {
  constexpr int size = 20'000;
  Random random(8);
  CHECK(plan_for(shuffled(plate(size, 1), random)).entry_count < 3 * size + 10);
  CHECK(plan_for(bordered_chain(size, -1)).entry_count < 5 * size);
  CHECK(plan_for(shuffled(bordered_chain(size, -1.001), random)).entry_count < 30 * size);
  CHECK(plan_for(shuffled(plate(200, size / 200), random)).entry_count < 70 * size);
}

}  // namespace
}  // namespace settle::matrices
