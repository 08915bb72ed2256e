#include "runtime/bounds/all_steady_states.h"

#include <algorithm>
#include <catch2/catch.hpp>
#include <random>

#include "tests/model/sketch.h"

namespace settle {
namespace {

class Listed : public Sketch {
 public:
  Expr within(double low, double high) { return real({.name = "x", .min = low, .max = high}); }

  void solve(int boxes = 20'000) {
    found = find_all_steady_states(model, {}, [&] { return --boxes > 0; });
  }

  void check_all(Expr unknown, const std::vector<double>& roots, double tolerance = 1e-13) {
    solve();
    CHECK(found.is_complete());
    REQUIRE(found.states.size() == roots.size());
    for (std::size_t k = 0; k < roots.size(); ++k) {
      CHECK(found.states[k].is_proved);
      CHECK(std::abs(found.states[k].values[unknown] - roots[k]) <= tolerance);
    }
  }

  AllSteadyStates found;
};

TEST_CASE_METHOD(Listed, "roots on a cut and on the limits are listed once") {
  const Expr x = within(-1, 1);
  equate(x * x * x, x);
  check_all(x, {-1, 0, 1});
}

TEST_CASE_METHOD(Listed, "close roots are told apart") {
  const Expr x = within(0, 3);
  equate(x * x - 2 * x + 1, 1e-10);
  check_all(x, {1 - 1e-5, 1 + 1e-5}, 1e-10);
}

TEST_CASE_METHOD(Listed, "a double root is listed, but not as proved") {
  const Expr x = within(0, 3);
  equate(x * x - 2 * x + 1, 0);
  solve();
  CHECK(found.singular == std::vector{x});
  REQUIRE(found.states.size() == 1);
  CHECK_FALSE(found.states[0].is_proved);
  CHECK(found.states[0].values[x] == Approx(1));
}

TEST_CASE_METHOD(Listed, "a continuum ends the search with nothing proved") {
  const Expr x = within(-2, 2);
  const Expr y = within(-2, 2);
  equate(square(x) + square(y), 1);
  equate(2 * square(x) + 2 * square(y), 2);
  solve();
  CHECK_FALSE(found.ran_out);
  CHECK_FALSE(found.is_complete());
  CHECK_FALSE(found.states.empty());
  CHECK(std::ranges::none_of(found.states, &ListedState::is_proved));
}

TEST_CASE_METHOD(Listed, "a jump across zero is no root") {
  const Expr x = within(-5, 5);
  equate(x + select(x > 0, 1, -1), 0);
  check_all(x, {});
}

TEST_CASE_METHOD(Listed, "a root at a kink is proved") {
  const Expr x = within(-5, 5);
  equate(2 * x + abs(x), 0);
  check_all(x, {0});
}

TEST_CASE_METHOD(Listed, "variables without limits are searched too") {
  const Expr x = real({.name = "x"});
  equate(x * x * x, 4 * x);
  check_all(x, {-2, 0, 2});
}

TEST_CASE_METHOD(Listed, "a search that is cut short is not complete") {
  equate(sin(within(-100, 100)), 0.5);
  solve(10);
  CHECK(found.ran_out);
}

TEST_CASE("every root of a random polynomial system is found") {
  std::mt19937 random(5);
  const auto draw = [&](int count) { return static_cast<double>(random() % count); };
  for (int trial = 0; trial < 20; ++trial) {
    CAPTURE(trial);
    Listed listed;
    const Expr x = listed.within(-4, 4);
    const Expr y = listed.within(-4, 4);
    // The roots are where x + shear*y is one of `sums`, and x - y one of `differences`.
    const double shear = 1 + 2 * draw(2);
    const std::vector sums{-1 - draw(6), draw(3), 3 + draw(6)};
    const std::vector differences{-1 - draw(6), draw(6)};
    const Expr sum = x + shear * y;
    const Expr cubic = (sum - sums[0]) * (sum - sums[1]) * (sum - sums[2]);
    const Expr quadratic = (x - y - differences[0]) * (x - y - differences[1]);
    listed.equate(cubic + quadratic, 0);
    listed.equate(cubic - (1 + draw(3)) * quadratic, 0);
    std::vector<double> roots;
    for (const double s : sums) {
      for (const double difference : differences) {
        const double root_y = (s - difference) / (1 + shear);
        if (std::abs(root_y) <= 4 && std::abs(root_y + difference) <= 4) roots.push_back(root_y + difference);
      }
    }
    std::ranges::sort(roots);
    listed.check_all(x, roots);
  }
}

}  // namespace
}  // namespace settle
