#include "runtime/simulate/shooting.h"

#include <random>

#include "runtime/support/text.h"
#include "tests/simulate/run_of_text.h"

namespace settle {
namespace {

using Catch::Contains;

/// The search for parameters of a model with this body.
struct Aimed {
  Aimed(const std::string& body, double stop, const std::vector<std::string>& names,
        const std::vector<std::pair<std::string, double>>& wanted) {
    const FlatText flat("model M " + body + " end M;");
    std::vector<Expr> parameters;
    parameters.reserve(names.size());
    for (const std::string& name : names) parameters.push_back(flat.symbol_of(name));
    Settings targets;
    for (const auto& [name, value] : wanted) targets.push_back({flat.symbol_of(name), value, value});
    const Values times{0, stop};
    const ShootingResult result =
        find_parameters(interpreted_simulator(flat.model()), {}, {times}, parameters, targets);
    for (const Setting& each : result.found) found.push_back(each.low);
    if (result.failure) failure = to_text(*result.failure);
  }

  void expect(const Values& wanted) const {
    INFO(failure);
    CHECK_THAT(found, Catch::Approx(wanted).epsilon(1e-4));
  }

  void expect_failure(const std::string& words) const {
    CHECK(found.empty());
    CHECK_THAT(failure, Contains(words));
  }

  Values found;
  std::string failure;
};

TEST_CASE("the inflow that fills a tank in a given time is found") {
  const FlatText flat(R"(model M parameter Real inflow(min = 0) = 1; Real h1, h2; equation
    der(h1) = inflow - 0.2*(h1 - h2); der(h2) = 0.2*(h1 - h2) - 0.1*h2; end M;)");
  const Values times{0, 10};
  const auto inflow_for = [&](double level) {
    return find_parameter(interpreted_simulator(flat.model()), {}, {times},
                          {flat.symbol_of("inflow"), flat.symbol_of("h2"), level});
  };
  CHECK(inflow_for(10).value_or(0) == Approx(3.47849).epsilon(1e-5));
  CHECK(inflow_for(1e12).value_or(0) == Approx(3.47849e11).epsilon(1e-5));
  CHECK_FALSE(inflow_for(-1));
}

TEST_CASE("one parameter takes the nearest of its solutions") {
  Aimed("parameter Real w = 5; Real x; equation der(x) = w*cos(w*time);", 1, {"w"}, {{"x", 0}}).expect({2 * M_PI});
}

TEST_CASE("parameters of any size are found, also from 0") {
  std::mt19937 random(GENERATE(range(0U, 12U)));
  const auto any_size = [&] { return std::pow(10.0, std::uniform_int_distribution(-9, 9)(random)); };
  const Values units{any_size(), any_size(), any_size()};
  const double start = GENERATE(0, 1);
  // With k = log(5) and e = 2 in their units, a ends at 1/5 and b at 2*(4/5)/k. The last adds c/2 to b.
  const Aimed aimed(concat("parameter Real k(min = 0) = ", start * units[0], ", e = ", start * units[1], ", c = 0;",
                           "Real a(start = 1), b, d; equation der(a) = -k/", units[0], "*a; der(b) = e/", units[1],
                           "*a; der(d) = der(b) + c/", units[2], "*time;"),
                    1, {"k", "e", "c"}, {{"a", 0.2}, {"b", 1.6 / std::log(5)}, {"d", 1.6 / std::log(5) + 3}});
  CAPTURE(units, start);
  aimed.expect({std::log(5) * units[0], 2 * units[1], 6 * units[2]});
}

TEST_CASE("a start at which the slopes are singular is left") {
  Aimed(R"(parameter Real t(min = 0) = 1, p = 0, q = 0; Real x, v, F(start = q), H = 1 - F^2/2 + p*v;
    equation der(x) = t*v; der(v) = t*F; der(F) = t*p;)",
        1, {"t", "p", "q"}, {{"x", 1}, {"v", 0}, {"H", 0}})
      .expect({std::pow(18, 0.25), -12 / std::pow(18, 0.75), std::sqrt(2)});
}

TEST_CASE("targets are met through events") {
  // It lands after 1 s at 10 m/s, and rises for half a second.
  Aimed(R"(parameter Real height = 4, e(min = 0, max = 1) = 0.8; Real h(start = height), v;
    equation der(h) = v; der(v) = -10; when h < 0 then reinit(v, -e*pre(v)); end when;)",
        1.5, {"height", "e"}, {{"h", 1.25}, {"v", 0}})
      .expect({5, 0.5});
}

TEST_CASE("a parameter that acts only after the stop time is brought forward") {
  Aimed("parameter Real a = 1, opens = 50; Real x, y; equation der(x) = a; der(y) = if time > opens then a else 0;", 1,
        {"a", "opens"}, {{"x", 2}, {"y", 1.4}})
      .expect({2, 0.3});
}

TEST_CASE("runs that end early do not count, even the first") {
  const std::string body = R"(parameter Real a = 1, c = 1; Real x, w(start = 1);
    equation der(x) = a; der(w) = c*w^2; assert(w < 50, "too much");)";
  Aimed(body, 2, {"a", "c"}, {{"x", 3}, {"w", 10}}).expect({1.5, 0.45});
  Aimed(body, 2, {"c"}, {{"w", 100}}).expect_failure("too much");
}

TEST_CASE("a search that fails says why") {
  const std::string body = R"(parameter Real a = 1, b(max = 2) = 1, idle = 1; Real x, y, z(start = 1), jump;
    equation der(x) = a; der(y) = a + b; der(z) = 0; jump = if x > 2 then 1 else -1;)";
  Aimed(body, 1, {"a", "b"}, {{"x", 2}, {"z", 3}}).expect_failure("'z' ends at 1 for every value tried of 'a' and 'b'");
  Aimed(body, 1, {"a", "idle"}, {{"x", 2}, {"y", 7}}).expect_failure("'x' and 'y' did not move with 'idle'");
  Aimed(body, 1, {"a", "b"}, {{"x", 2}, {"y", 7}}).expect_failure("'b' is at its max");
  Aimed(body, 1, {"a"}, {{"jump", 0}}).expect_failure("the closest run");
}

TEST_CASE("a target of 0 is not met by a small share of a vast first miss") {
  Aimed("parameter Real a = 1e6; Real x, y = a^2 + 1; equation der(x) = 1;", 1, {"a"}, {{"y", 0}})
      .expect_failure("no value was found");
}

}  // namespace
}  // namespace settle
