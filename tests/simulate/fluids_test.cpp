// Stream connectors, and the states and start values of models that are written as fluid libraries write them.
#include "tests/simulate/run_of_text.h"

namespace settle {
namespace {

const std::string parts = R"(
  connector Port Real p; flow Real m; stream Real h; end Port;
  model Source
    parameter Real h; input Real m; Port port;
    Real entering = inStream(port.h), actual = actualStream(port.h), carried = port.m*actualStream(port.h);
  equation port.m = -m; port.h = h;
  end Source;
  model Sink
    parameter Real h; Port port; Real entering = inStream(port.h);
  equation port.p = 1; port.h = h;
  end Sink;
)";

TEST_CASE("two stream connectors exchange their values, and one alone gets its own") {
  Run run(parts +
              "Source a(h = 10, m = 1 - time); Sink b(h = 20); Source c(h = 30, m = c.port.p);"
              "equation connect(a.port, b.port);",
          {0, 2});
  run.expect("a.entering", {20, 20});
  run.expect("b.entering", {10, 10});
  run.expect("c.entering", {30, 30});
  run.expect("a.actual", {10, 20});
  run.expect("a.carried", {-10, 20});
}

TEST_CASE("streams mix by their flows, and evenly where nothing flows") {
  Run run(parts +
              "Source a(h = 10, m = time), b(h = 40, m = time*(3 - time)); Sink c(h = 100);"
              "equation connect(a.port, c.port); connect(b.port, c.port);",
          {0, 1, 3.5});
  run.expect("c.entering", {25, 30, 10});
  run.expect("b.entering", {55, 10, 10});
}

TEST_CASE("a connector whose min rules out that it sends takes no part in the mixture") {
  Run run(parts +
              "Source a(h = 10, m = 0), sensor(h = 999, m = 0, port.m(min = 0)); Sink c(h = 100);"
              "equation connect(a.port, c.port); connect(sensor.port, c.port);",
          {0, 1});
  run.expect("c.entering", {10, 10});
  run.expect("a.entering", {100, 100});
  run.expect("sensor.entering", {55, 55});
}

TEST_CASE("streams pass through outside connectors in both directions") {
  Run run(parts + R"(
    model Pair Port port; Source a(h = 10, m = 1), b(h = 40, m = 2 - 4*time);
    equation connect(a.port, port); connect(b.port, port); end Pair;
    Pair pair; Sink sink(h = 100); equation connect(pair.port, sink.port);)",
          {0, 1});
  run.expect("sink.entering", {30, 10});
  run.expect("pair.b.entering", {10, 55});
}

TEST_CASE("inStream can be differentiated") {
  Run(parts + R"(Sink sink(h = 1); model Ramp Port port; equation port.m = -1; port.h = time^2; end Ramp; Ramp ramp;
      Real rate = der(inStream(sink.port.h)); equation connect(ramp.port, sink.port);)",
      {0, 2})
      .expect("rate", {0, 4});
}

TEST_CASE("a tank starts at the start values of its preferred states") {
  Run run(R"(Real level(start = 2, stateSelect = StateSelect.prefer), T(start = 300, stateSelect = StateSelect.prefer);
      Real m, u, U; equation m = 1000*level; u = 4184*T; U = m*u; der(m) = 1000; der(U) = 1000*4184*360;)",
          {0, 1});
  run.expect("level", {2, 3});
  run.expect("T", {300, 320});
}

TEST_CASE("states that a wall ties together need no preference") {
  Run run(R"(Real p(start = 1e5, fixed = true), T(start = 300, fixed = true), wall, m, E, Q;
      equation m = p/(287*T); E = 718*m*T + 1000*wall; wall = T; der(m) = 0; der(E) = Q; Q = 1000 + 718*m;)",
          {0, 30});
  run.expect("T", {300, 330});
  run.expect("p", {1e5, 1.1e5});
}

TEST_CASE("a port that has run dry does not leak by rounding") {
  Run run(R"(Real level(start = 1.001, fixed = true), q, p(start = 1e5); Boolean wet = level >= 0.001;
      equation der(level) = -q/1000; q = 800.3*(p - 96443.31)/sqrt(1 + abs(p - 96443.31));
      if wet then p = 1e5 + 9810*level - 0.001*q^2; else q = 0; end if;)",
          {0, 50});
  run.expect("level", {1.001, 0.001});
  CHECK(run.values["q"].back() == 0);
  CHECK(run.summary.events <= 3);
}

TEST_CASE("parameters may need each other in branches that are not taken together") {
  Run(R"(parameter Boolean c = false; parameter Real a = if c then 2*b else 3, b = if c then 1 else 5*a; Real y = b;)",
      {0, 1})
      .expect("y", {15, 15});
}

TEST_CASE("the start of a type gives way to that of an equal variable") {
  Run(R"(type Pressure = Real(start = 1); model Inner Real p(start = -3); end Inner;
      Pressure p; Inner part; equation p = part.p; p^2 + p = 6;)",
      {0, 1})
      .expect("p", {-3, -3});
}

}  // namespace
}  // namespace settle
