#include "runtime/model/settings.h"

#include <catch2/catch.hpp>

#include "runtime/dynamics/steady_system.h"
#include "runtime/model/given_values.h"
#include "tests/common/flat_text.h"

namespace settle {
namespace {

using Catch::Contains;

const std::string box = R"(model Box
    type Gear = enumeration(low, high);
    parameter Real volume = side^3;
    parameter Real side(min = 0) = 2;
    final parameter Real area = side^2;
    parameter Integer n = 2;
    parameter Gear gear = Gear.low;
    parameter Real 'a=b' = 1;
    input Real u(min = 3, max = 4);
    Real x[n] = fill(volume, n);
  end Box;)";

TEST_CASE("parameters follow the ones that are set") {
  const FlatText flat(box);
  CHECK(flat.value("volume") == 8);
  CHECK(flat.value("u") == 3);
  CHECK(flat.value("volume", {"side=1", "side = 3"}) == 27);
  CHECK(flat.value("area", {"side=2:4"}) == 9);
  CHECK(flat.value("volume", {"volume=5", "side=3", "n=2"}) == 5);
  CHECK(flat.value("gear", {"gear=Gear.high"}) == 2);
  CHECK(flat.value("'a=b'", {"'a=b'=7"}) == 7);
}

TEST_CASE("a wrong setting is explained") {
  const FlatText flat(box);
  const auto [setting, words] = GENERATE(table<std::string, std::string>({{"sied=1", "did you mean 'side'"},
                                                                          {"side", "NAME=VALUE"},
                                                                          {"side=1,5", "a number"},
                                                                          {"side=3:1", "low to high"},
                                                                          {"side=-1", "below its min"},
                                                                          {"area=1", "final"},
                                                                          {"x[1]=1", "equations determine"},
                                                                          {"n=3", "shapes the model"},
                                                                          {"gear=top", "one of low, high"}}));
  CHECK_THROWS_WITH(given_values(flat.model(), parse_settings(flat.model(), Texts{setting})), Contains(words));
}

TEST_CASE("at rest, derivatives vanish and no event happens") {
  const FlatText flat(R"(model M
      Real h; Boolean on(start = true);
    equation
      der(h) = (if on then 2 else 0) - h + time;
      when h > 3 then on = false; end when;
    end M;)");
  const SteadySystem steady = at_rest(flat.model());
  CHECK(steady.states == std::vector{flat.symbol_of("h")});
  CHECK(steady.system.equations[0].left.is(0));
  CHECK(flat.text(steady.system.equations[0].right) == "(if on then 2 else 0) - h");
  CHECK(steady.system.equations[1].right.is(1));
  CHECK(at_rest(flat.model(), Derivatives::free).system.unknowns.size() == 3);
}

}  // namespace
}  // namespace settle
