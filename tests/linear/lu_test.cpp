#include "runtime/linear/lu.h"

#include <catch2/catch.hpp>

#include "tests/linear/matrices.h"

namespace settle::matrices {
namespace {

std::vector<double> solution_by(Lu& lu, const Matrix& matrix) {
  REQUIRE(lu.factor(matrix.values));
  std::vector<double> x = waves(matrix.pattern.size);
  lu.solve(x);
  return x;
}

double error_by(Lu& lu, const Matrix& matrix) {
  return matrix.backward_error(solution_by(lu, matrix), waves(matrix.pattern.size));
}

TEST_CASE("LU stays accurate while the values drift, jump and return") {
  Random random(11);
  for (const Matrix& shape : all_shapes(random)) {
    CAPTURE(shape.pattern.size, shape.values.size());
    const Matrix first = shuffled(shape, random);
    Lu lu(first.pattern);
    for (const double share : {0.0, 0.01, 0.3, 3.0, 3.0, 0.001, 0.0}) {
      CAPTURE(share);
      CHECK(error_by(lu, disturbed(first, share, random)) < 1e-10);
    }
  }
}

TEST_CASE("LU that has forgotten its pivots agrees with a new one to the last bit") {
  Random random(12);
  for (const Matrix& shape : all_shapes(random)) {
    CAPTURE(shape.pattern.size, shape.values.size());
    const Matrix matrix = disturbed(shape, 0.01, random);
    Lu fresh(shape.pattern);
    const std::vector<double> expected = solution_by(fresh, matrix);
    Lu used(shape.pattern);
    for (const double share : {0.01, 2.0}) {
      solution_by(used, disturbed(shape, share, random));
      solution_by(used, matrix);
      used.forget_pivots();
      CHECK((solution_by(used, matrix) == expected));
    }
  }
}

TEST_CASE("LU gives up a pivot that has become small or zero") {
  const auto [width, height] = GENERATE(std::pair{30, 1}, std::pair{900, 1}, std::pair{40, 40});
  Matrix matrix = plate(width, height);
  Lu lu(matrix.pattern);
  CHECK(error_by(lu, matrix) < 1e-14);
  const double weak = GENERATE(1e-11, 0.0);
  for (std::size_t k = 0; k < matrix.values.size(); ++k) {
    const auto [row, column] = matrix.pattern.entries[k];
    if (row == column && row % 7 == 0) matrix.values[k] = weak;
  }
  CHECK(error_by(lu, matrix) < 1e-11);
}

TEST_CASE("LU notices growth that no single multiplier shows") {
  const Matrix tame = bordered_chain(GENERATE(60, 600), -0.5);
  Lu lu(tame.pattern);
  CHECK(error_by(lu, tame) < 1e-13);
  CHECK(error_by(lu, bordered_chain(tame.pattern.size, -1.9)) < 1e-11);
}

TEST_CASE("LU refuses equal rows, whatever it has factored before") {
  Random random(13);
  Matrix matrix = power_flow(GENERATE(3, 40, 900), 1, random);
  Lu lu(matrix.pattern);
  const Matrix regular = matrix;
  if (GENERATE(false, true)) CHECK(lu.factor(regular.values));
  for (std::size_t k = 0; k < matrix.values.size(); ++k) {
    const auto [row, column] = matrix.pattern.entries[k];
    if (row / 2 == 1) matrix.values[k] = 49 + column;
  }
  CHECK_FALSE(lu.factor(matrix.values));
  CHECK_FALSE(lu.factor(matrix.values));
  CHECK(error_by(lu, regular) < 1e-12);
}

TEST_CASE("LU refuses a singular pattern") {
  const int size = GENERATE(4, 50, 700);
  Matrix matrix{.pattern = {.size = size}};
  for (int row = 0; row < size; ++row) matrix.add(row, row < 2 ? 0 : row, 1);
  matrix.add(2, 1, 1);
  CHECK_FALSE(Lu(matrix.pattern).factor(matrix.values));
}

TEST_CASE("LU sees a change of one value or one scale") {
  Matrix matrix = plate(GENERATE(4, 100), 1);
  Lu lu(matrix.pattern);
  const std::vector<double> first = solution_by(lu, matrix);
  CHECK(solution_by(lu, matrix) == first);
  matrix.values.back() *= 2;
  CHECK(error_by(lu, matrix) < 1e-14);
  std::vector<double> scales(matrix.pattern.size, 1);
  CHECK(lu.factor(matrix.values, scales));
  scales.back() = NAN;
  CHECK_FALSE(lu.factor(matrix.values, scales));
}

}  // namespace
}  // namespace settle::matrices
