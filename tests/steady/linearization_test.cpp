// Sensitivities, stability, and errors that grow from block to block.
#include <cmath>

#include "runtime/sensitivity/sensitivity.h"
#include "runtime/sensitivity/stability.h"
#include "tests/steady/workbench.h"

using namespace settle;
using Kind = Stability::Kind;

namespace {

/// Of the variable declared last, by `p`.
double slope_in(const std::string& body, const std::vector<std::string>& settings = {}) {
  Workbench bench(body);
  REQUIRE(bench.solve(settings));
  const FlatModel& model = bench.model();
  const Expr parameter = settable_symbol(model, "p");
  const Sensitivity found = sensitivity_at(model, parse_settings(model, settings), bench.point(), {&parameter, 1});
  return found.entries.back().empty() ? 0 : found.entries.back().front().derivative;
}

Stability stability_of(const std::string& body) {
  Workbench bench(body);
  REQUIRE(bench.solve());
  return stability_at(bench.model(), bench.point());
}

bool loses_digits(const std::string& body) {
  Workbench bench(body);
  REQUIRE(bench.solve());
  return bench.loses_digits();
}

}  // namespace

TEST_CASE("A sensitivity counts dependent parameters, unless they are set") {
  const std::string body = "parameter Real p = 2, q = p^2; Real y, x; equation x + y = q; x - y = p;";
  CHECK(slope_in(body) == close_to(2.5));
  CHECK(slope_in(body, {"q=1"}) == close_to(0.5));
  CHECK(slope_in("input Real p(start = 4); Real x; equation der(x) = p - x^3 - 3*x;") == close_to(1.0 / 6));
}

TEST_CASE("A derivative that does not exist is left open") {
  const std::string equation =
      GENERATE("x = abs(p)", "x = max(p, 0) - min(p, 0)", "x = sqrt(p)", "x = if p > 0 then 1 else 0", "x^3 = p",
               "x^2 - 2.2*x + 1.21 = p", "x + max(x, 0) = p", "x = floor(p)");
  CAPTURE(equation);
  CHECK(std::isnan(slope_in("parameter Real p = 0; Real x; equation " + equation + ";")));
}

TEST_CASE("Smooth joints, and kinks elsewhere, spoil no derivative") {
  CHECK(slope_in("parameter Real p = 0; Real x; equation x + x*abs(x) = p;") == close_to(1));
  CHECK(slope_in("parameter Real p = 0; Real y, x; equation y = abs(x); x = 3*p;") == close_to(3));
  CHECK(slope_in("parameter Real p = 1, q = 0; Real x; equation x = 2*p + sqrt(q);") == close_to(2));
}

TEST_CASE("Eigenvalues are those of the states that are free to move") {
  const std::string body = GENERATE("Real x, y; equation der(x) = 1 - y; y = 2*x;",
                                    "Real x, y, i; equation der(x) = 1 - 6*x - i; 2*der(y) = i; x = y;",
                                    "Real x, y, v, f; equation der(x) = f - 2*x; der(y) = v; der(v) = f; y = 1;");
  CAPTURE(body);
  const Stability stability = stability_of(body);
  CHECK(stability.kind == Kind::stable);
  REQUIRE(stability.eigenvalues.size() == 1);
  CHECK(stability.eigenvalues[0].value.real() == close_to(-2));
}

TEST_CASE("Only what is surely stable is called so") {
  CHECK(stability_of("Real x, v; equation der(x) = v; der(v) = 0.1*v - x;").kind == Kind::unstable);
  CHECK(stability_of("Real x, v; equation der(x) = 0.3*x + v; der(v) = -0.3*v - 7*x;").kind == Kind::marginal);
  CHECK(stability_of("Real x(start = 2); equation der(x) = 2.2*x - x^2 - 1.21;").kind == Kind::marginal);
  CHECK(stability_of("Real x(start = -1); equation der(x) = max(x, -x/2);").kind == Kind::unknown);
  CHECK(stability_of("Real x, v; equation der(x) = 1e12*v; der(v) = -1e-12*x - 1e-6*v;").kind == Kind::stable);
}

TEST_CASE("Errors are followed along a chain of blocks") {
  const auto marching = [](const std::string& factor) {
    return "Real x[60]; equation x[1] = 1; x[2] = 2 - sqrt(3); for i in 2:59 loop x[i + 1] = " + factor +
           "*x[i] - x[i - 1]; end for;";
  };
  CHECK(loses_digits(marching("4")));
  CHECK_FALSE(loses_digits(marching("2")));
  CHECK_FALSE(loses_digits(marching("1.9")));
  CHECK_FALSE(loses_digits("Real a, b, q; equation a = 1e5/3; b = 1e5/3; q = sqrt(abs(a - b) + 1e-40);"));
}
