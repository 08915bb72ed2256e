#include <catch2/catch.hpp>
#include <cmath>

#include "runtime/linear/least_squares.h"
#include "tests/linear/matrices.h"

using namespace settle;
using namespace settle::matrices;

namespace {

/// Each row sums to `leak`, and sits one below its place, so that the diagonal is no good for pivots.
Matrix ring(int size, double leak) {
  Matrix matrix{.pattern = {.size = size}};
  for (int k = 0; k < size; ++k) {
    const int row = (k + 2) % size;
    matrix.add(row, k, 2 + leak);
    matrix.add(row, (k + 1) % size, -0.5);
    matrix.add(row, (k + size - 1) % size, -1.5);
  }
  return matrix;
}

}  // namespace

TEST_CASE("LU solves with each new set of values, dense or sparse") {
  const int size = GENERATE(5, 60, 3000);
  const Matrix first = ring(size, 1);
  Lu lu(first.pattern);
  for (const double leak : {1.0, 0.01}) {
    const Matrix matrix = ring(size, leak);
    REQUIRE(lu.factor(matrix.values));
    std::vector<double> x = matrix.times(waves(size));
    lu.solve(x);
    CHECK_THAT(x, Catch::Approx(waves(size)).epsilon(0).margin(1e-11));
  }
}

TEST_CASE("LU is not misled by the scale of a row") {
  Matrix matrix{.pattern = {.size = 2}};
  matrix.add(0, 0, 2);
  matrix.add(0, 1, 2e30);
  matrix.add(1, 0, 1);
  matrix.add(1, 1, 1);
  Lu lu(matrix.pattern);
  REQUIRE(lu.factor(matrix.values));
  std::vector<double> x{2e30, 2};
  lu.solve(x);
  CHECK_THAT(x, Catch::Approx(std::vector<double>{1, 1}).epsilon(1e-14));
}

TEST_CASE("LU refuses a zero column and a value that is not finite") {
  const int size = GENERATE(5, 3000);
  Matrix matrix = ring(size, 1);
  Lu lu(matrix.pattern);
  for (std::size_t k = 0; k < matrix.values.size(); ++k) {
    if (matrix.pattern.entries[k].column == 3) matrix.values[k] = 0;
  }
  CHECK_FALSE(lu.factor(matrix.values));
  matrix.values = ring(size, 1).values;
  CHECK(lu.factor(matrix.values));
  matrix.values[4] = NAN;
  CHECK_FALSE(lu.factor(matrix.values));
}

TEST_CASE("Least squares give the shortest solution and the null vector of a singular matrix") {
  const int size = GENERATE(5, 300);
  const Matrix matrix = ring(size, 0);
  LeastSquares least_squares(matrix.pattern);
  REQUIRE(least_squares.factor(matrix.values, LeastSquares::least_damping));

  std::vector<double> shortest = waves(size);
  double mean = 0;
  for (const double value : shortest) mean += value / size;
  for (double& value : shortest) value -= mean;
  std::vector<double> x = matrix.times(waves(size));
  least_squares.solve(x);
  CHECK_THAT(x, Catch::Approx(shortest).epsilon(0).margin(1e-6));

  x = waves(size);
  least_squares.turn_to_null_space(x);
  CHECK_THAT(x, Catch::Approx(std::vector<double>(size, 1)).epsilon(1e-9));
}
