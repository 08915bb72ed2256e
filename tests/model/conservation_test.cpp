#include "runtime/model/conservation.h"

#include <catch2/catch.hpp>

#include "tests/common/flat_text.h"

namespace settle {
namespace {

std::size_t count_totals(const std::string& body) {
  return conserved_totals(FlatText("model M " + body + " end M;").model()).size();
}

TEST_CASE("a law must hold exactly, and for all values of the parameters") {
  CHECK(count_totals("parameter Real a = 1, b = 1; Real x, y; equation der(x) = y - a*x; der(y) = b*x - y;") == 0);
  CHECK(count_totals("Real x, y; equation der(x) = y - x + 1e-30; der(y) = x - y;") == 0);
  CHECK(count_totals("Real x, y; equation der(x) = y - 0.3*x; der(y) = 0.1*x + 0.2*x - y;") == 1);
  CHECK(count_totals("Real x, y; equation der(x) = y - 0.3*x; der(y) = 0.30000000000000004*x - y;") == 0);
  CHECK(count_totals("input Real u; Real x, y; equation u*der(x) = y - x; der(y) = x - y;") == 0);
  CHECK(count_totals("Real x, y; equation der(x) = if x > y then -x*y else 1; der(y) = if x > y then y*x else -1;") ==
        1);
}

TEST_CASE("first values are not guessed") {
  const std::string exchange = " equation der(x) = y - x; der(y) = x - y;";
  CHECK(count_totals("Real x, y;" + exchange) == 1);
  CHECK(count_totals("Real x, y; initial equation x + 2*y = 4; x = y;" + exchange) == 0);
  CHECK(count_totals("Real x, y, z(start = 3, fixed = true);" + exchange + "z = 2*x;") == 0);
  CHECK(count_totals("Real x, y;" + exchange + "when time > 1 then reinit(x, 2); end when;") == 0);
}

}  // namespace
}  // namespace settle
