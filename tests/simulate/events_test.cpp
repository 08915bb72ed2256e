// The event step and the first instant, after the sections of Modelica 3.6 that each test names.
#include "tests/simulate/run_of_text.h"

namespace settle {
namespace {

TEST_CASE("8.3.6: in the pass after a reinit, pre has the new value") {
  Run(R"(Real m(start = 4); discrete Real reading; equation der(m) = 0;
    when time >= 1 then reinit(m, pre(m) + 3); end when; when m > 5 then reading = pre(m); end when;)",
      {0, 2})
      .expect("reading", {0, 7});
}

TEST_CASE("8.6: a reinit at the first instant is an initial equation") {
  Run("Real T(start = 20), y; initial equation y = T; equation der(T) = 20 - T; der(y) = 0; when initial() then "
      "reinit(T, 80); end when;",
      {0, 1})
      .expect("y", {80, 80});
}

TEST_CASE("8.6: pre of a discrete Real is an unknown of the initial system") {
  Run("discrete Real y; initial equation y = pre(y); equation when {initial(), sample(1, 1)} then y = pre(y)/2 + 1; "
      "end when;",
      {0, 0.5})
      .expect("y", {2, 2});
}

TEST_CASE("8.3.6: the variable of a reinit is a state") {
  Run("Real V(start = 2, fixed = true), h; equation V = 2*h; der(V) = -2; when h < 0.5 then reinit(h, 1); end when;",
      {0, 0.7})
      .expect("V", {2, 1.6});
  Run("Real v(start = 1, fixed = true), w = v; equation der(v) = 0; when time > 0.5 then reinit(w, 3); end when;",
      {0, 1})
      .expect("v", {1, 3});
}

TEST_CASE("8.3.8: terminate completes its event, and terminal() follows") {
  Run run(
      R"(Real x(start = 1); Integer n; equation der(x) = 0; when time > 0.5 then terminate("done"); reinit(x, 7); end when;
    when terminal() then n = 1; end when;)",
      {0, 1});
  run.expect("x", {1, 7});
  run.expect("n", {0, 1});
  const Run quiet(R"(equation if noEvent(time > 0.5) then terminate("done"); end if;)", {0, 10});
  CHECK(quiet.summary.time == Approx(0.5).margin(0.2));
}

TEST_CASE("a derivative may be of a variable that is no state") {
  Run("Real h(start = 1), V = 2*h^2; discrete Real peak; equation der(h) = cos(time); when der(V) < 0 then peak = V; "
      "end when;",
      {0, 4})
      .expect("peak", {0, 8});
  Run("Real U, T; initial equation der(T) = 0; equation U = 400*T; der(U) = 50 - 2*(T - 290);", {0, 1})
      .expect("T", {315, 315});
}

TEST_CASE("stateSelect chooses the state, whose start then counts") {
  Run run("Real a, b(start = 3, stateSelect = StateSelect.always); equation b = a + 1; der(a) = 0;", {0, 1});
  run.expect("a", {2, 2});
}

TEST_CASE("a function with GenerateEvents makes events") {
  Run(R"(function pulse input Real t; output Real y; algorithm y := if t > 0.5 and t < 0.5001 then 1e4 else 0;
    annotation(GenerateEvents = true); end pulse; Real q; equation der(q) = pulse(time);)",
      {0, 1})
      .expect("q", {0, 1});
}

TEST_CASE("impure calls are made once for each time that they are written and due") {
  const std::string draw = R"(impure function draw input Real x; output Integer n;
    external "C" annotation(Include = "int draw(double x) { static int count; (void)x; return ++count; }"); end draw;)";
  Run run(
      draw + "Integer a, b, gap = b - a; algorithm when sample(0.1, 0.2) then a := draw(1); b := draw(1); end when;",
      {0, 1});
  run.expect("gap", {0, 1});
  run.expect("b", {0, 10});
}

TEST_CASE("a junction of semiLinear flows has a value while nothing flows") {
  Run run(R"(Real m = if time < 1 then 1 - time elseif time < 2 then 0 else 2 - time; Real T, left, right;
    equation left = semiLinear(m, 300, T); right = semiLinear(-m, 350, T); left + right = 0;)",
          {0, 1.5, 3});
  REQUIRE(!run.summary.cause);
  CHECK(run.values["T"][0] == Approx(300));
  CHECK(run.values["T"][1] == Approx(325).margin(25.01));
  CHECK(run.values["T"][2] == Approx(350));
}

TEST_CASE("so have a node of three, and a part without mass that takes no heat") {
  Run run(R"(Real m = max(time - 1, 0), inner_T, T, into, out, heat = 0, second, third;
    equation into = semiLinear(m, 300, inner_T); out = semiLinear(-m, T, inner_T); into + out + heat = 0;
    second = semiLinear(m/4, T, 320); third = semiLinear(3*m/4, T, 340); out + second + third = 0;)",
          {0, 2});
  run.expect("inner_T", {300, 300});
  run.expect("T", {320, 300});
  run.expect("third", {0, 225});
}

TEST_CASE("one ideal diode takes over from another") {
  Run run(R"(Real along[3], i[3], u; equation
    for n in 1:3 loop
      (if along[n] < 0 then 1 else 1e-5)*along[n] = 155*sin(6.283185307179586*(50*time - (n - 1)/3)) - u;
      i[n] = (if along[n] < 0 then 1e-5 else 1)*along[n];
    end for; sum(i) = u/20;)",
          {0, 0.025, 0.045});
  run.expect("u", {155 * std::sqrt(0.75), 155, 155});
}

TEST_CASE("states may be tied by a sum of equations") {
  Run run(R"(parameter Real source[3] = {4, -1, -3}; Real i[3], v[3], side[3]; equation
    for n in 1:3 loop
      der(i[n]) = source[n] - v[n]; 3*side[n] = v[n] - v[mod(n, 3) + 1]; i[n] = side[n] - side[mod(n + 1, 3) + 1];
    end for;)",
          {0, 1});
  run.expect("i[1]", {0, 4 * (1 - std::exp(-1))});
}

TEST_CASE("a capacity or a resistance of zero removes a state") {
  Run("parameter Real R = 0; Real v, i, w = 2*time; equation R*i = w - v; 3*der(v) = i;", {0, 1}).expect("i", {6, 6});
  Run("parameter Real m = 0, c = 4; Real T; equation m*c*der(T) = 6*time - 2*T;", {0, 1}).expect("T", {0, 3});
}

TEST_CASE("a start may lie where a constraint is flat in one coordinate") {
  Run run(R"(Real x(start = 0.5), y(start = 0), u, v, pull; equation der(x) = u; der(y) = v; der(u) = -pull*x;
    der(v) = -pull*y - 9.81; x^2 + y^2 = 0.25;)",
          {0, std::sqrt(0.5 / 9.81) * 1.8540746773});
  run.expect("y", {0, -0.5});
}

}  // namespace

}  // namespace settle
