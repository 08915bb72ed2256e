#include <catch2/catch.hpp>
#include <numbers>

#include "runtime/app/grid_axis.h"

namespace settle {
namespace {

TEST_CASE("Points between short decimals are short decimals") {
  const EvenPoints points(0.1, 0.7, 7);
  const std::vector expected{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7};
  for (int i = 0; i < 7; ++i) CHECK(points[i] == expected[i]);
  CHECK(EvenPoints(0.3, -0.6, 4)[1] == 0);
  CHECK(EvenPoints(5, 9, 1)[0] == 5);
}

TEST_CASE("A grid's ends are exact, and its points lie between them") {
  const double from = GENERATE(values({-1.7e308, -0.1, 1e-300, std::numbers::pi}));
  const double to = GENERATE(values({std::numbers::pi, 3400.0, 1.7e308}));
  const std::int64_t count = GENERATE(values<std::int64_t>({3, 50, 1000000000000}));
  const EvenPoints points(from, to, count);
  CHECK(points[0] == from);
  CHECK(points[count - 1] == to);
  CHECK(points[count / 2] >= from);
  CHECK(points[count / 2] <= to);
}

}  // namespace
}  // namespace settle
