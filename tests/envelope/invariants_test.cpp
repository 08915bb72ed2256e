#include "runtime/envelope/invariants.h"

#include <catch2/catch.hpp>
#include <cmath>

#include "runtime/envelope/inequalities.h"
#include "tests/common/flat_text.h"

namespace settle {
namespace {

TEST_CASE("a conserved total narrows what differential inequalities leave wide") {
  const FlatText flat(R"(model M
      parameter Real k = Settle.between(1, 2);
      Real a(start = 1), b(start = 0);
    equation
      der(a) = -k*a;
      der(b) = k*a;
    end M;)");
  const UncertainModel model = make_uncertain_model(flat.model(), {}, symbols_where(flat.model(), is_unknown), 0);
  const std::vector<Interval> numbers{model.numbers[0].range};
  const std::vector<double> times{0, 3};
  Enclosure enclosure = DifferentialInequalities(model).enclose({numbers, times, [] { return false; }});
  REQUIRE(enclosure.at_times.size() == 2);
  CHECK(enclosure.at_times[1][1].width() > 1);
  Invariants(model).narrow(numbers, enclosure);
  CHECK(enclosure.at_times[1][1].width() < 0.06);
  CHECK(enclosure.at_times[1][1].contains(Interval::enclosing(1 - std::exp(-3), 1 - std::exp(-6))));
}

}  // namespace
}  // namespace settle
