#include <cmath>
#include <random>

#include "compiler/qp/hidden_invariants.h"
#include "runtime/expression/differentiate.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/tape.h"
#include "runtime/model/conservation.h"
#include "runtime/sensitivity/stability.h"
#include "runtime/support/text.h"
#include "tests/steady/workbench.h"

namespace settle {
namespace {

/// It need not have a steady state.
FlatModel with_invariants(const std::string& body) {
  Library library;
  library.add_source("M.mo", "model M " + body + " end M;");
  FlatModel model = flatten(library, "M", {}, Calls::inlined).model;
  qp::add_hidden_invariants(model);
  return model;
}

std::size_t count_invariants(const std::string& body) {
  Graph graph;
  const Graph::Scope scope(graph);
  return with_invariants(body).hidden_invariants.size();
}

TEST_CASE("an invariant counts if it determines a state and has a value wherever the states may be") {
  CHECK(count_invariants("Real s, m(min = 0.1, start = 1); equation der(s) = 1 - s*m; der(m) = -m^2*(1 - s*m);") == 1);
  CHECK(count_invariants("Real s, m(start = 1); equation der(s) = 1 - s*m; der(m) = -m^2*(1 - s*m);") == 0);
  // Energies, which are least at rest.
  CHECK(count_invariants("Real x(start = 1), v; equation der(x) = v; der(v) = -x - x^3;") == 0);
  CHECK(count_invariants("Real x(min = 0.1), y(min = 0.1); equation der(x) = x - x*y; der(y) = x*y - y;") == 0);
  // 2*sqrt(h) + c stops being constant once the tank is empty.
  CHECK(count_invariants("Real h(min = 0, start = 1), c; equation der(h) = -sqrt(h)*(1 - c); der(c) = 1 - c;") == 0);
  // The root is abs(x), not x.
  CHECK(count_invariants("Real x, z; equation der(x) = 1 - x; der(z) = 2*sqrt(x*x)*(1 - x);") == 0);
  // b follows a only until it is set.
  const std::string product = " b = 2*a; Real x, z; equation der(x) = 1 - a*x; der(z) = 2*x - b*x^2;";
  CHECK(count_invariants("parameter Real a = 1; parameter Real" + product) == 0);
  CHECK(count_invariants("parameter Real a = 1; final parameter Real" + product) == 1);
}

TEST_CASE("a monomial closes a steady state without any min") {
  Workbench bench(R"(parameter Real k = 2, first = 4; Real x(start = first), y(start = 1);
                     equation der(x) = -k*x*(x - y); der(y) = k*y*(x - y);)");
  REQUIRE(bench.solve({"first=9"}));
  CHECK(bench["y"] == close_to(3));
  const Stability stability = stability_at(bench.model(), bench.point());
  REQUIRE(stability.eigenvalues.size() == 1);
  CHECK(stability.eigenvalues[0].value.real() == close_to(-12));
}

TEST_CASE("a quotient takes no eigenvalue away where its states vanish") {
  Workbench bench("input Real u(start = 1); Real x(start = 1), y(start = 1); equation der(x) = -u*x; der(y) = -2*u*y;");
  REQUIRE(bench.solve());
  CHECK(stability_at(bench.model(), bench.point()).eigenvalues.size() == 2);
}

TEST_CASE("an epidemic ends where its total and its hidden invariant say") {
  Workbench bench(R"(parameter Real beta = 0.3, gamma = 0.1;
      Real S(min = 0, start = 0.99), I(min = 0, start = 0.01), R(min = 0, start = 0);
      equation der(S) = -beta*S*I; der(I) = beta*S*I - gamma*I; der(R) = gamma*I;)");
  REQUIRE(bench.solve());
  CHECK(bench["I"] == Approx(0).margin(1e-12));
  CHECK(bench["S"] == close_to(0.99 * std::exp(-3 * bench["R"])));
  CHECK(bench["S"] + bench["R"] == close_to(1));
}

TEST_CASE("a damper turns all the energy into heat") {
  Workbench bench(R"(parameter Real m = 2, k = 3, d = 0.5; Real x(start = 1), v, heat;
                     equation der(x) = v; m*der(v) = -k*x - d*v; der(heat) = d*v^2;)");
  REQUIRE(bench.solve({"k=5"}));
  CHECK(bench["heat"] == close_to(2.5));
}

TEST_CASE("closed tanks from components keep their volume and their salt") {
  const int count = GENERATE(3, 60);
  Workbench bench(concat("constant Integer n = ", count, R"(;
      connector Port Real p, c; flow Real q, m; end Port;
      model Tank
        parameter Real A, h0, c0; Port port; Real h(min = 0, start = h0), c(start = c0);
      equation
        port.p = h; port.c = c; A*der(h) = port.q; A*h*der(c) = port.m - c*port.q;
      end Tank;
      model Pipe
        parameter Real k = 1; Port a, b;
      equation
        a.q = k*(a.p - b.p); a.q + b.q = 0; a.m + b.m = 0;
        a.m = (if a.q > 0 then a.q*a.c else a.q*b.c) + 0.1*(a.c - b.c);
      end Pipe;
      Tank tank[n](A = 1:n, h0 = {1 + mod(i, 3) for i in 1:n}, c0 = {mod(i, 4) for i in 1:n});
      Pipe pipe[n - 1];
    equation
      for i in 1:n - 1 loop connect(tank[i].port, pipe[i].a); connect(pipe[i].b, tank[i + 1].port); end for;)"));
  REQUIRE(bench.solve());
  double volume = 0;
  double salt = 0;
  for (int k = 1; k <= count; ++k) {
    volume += k * (1 + k % 3);
    salt += k * (1 + k % 3) * (k % 4);
  }
  CHECK(bench["tank[2].c"] == close_to(salt / volume));
}

TEST_CASE("a differentiated equation is retrieved, and what is retrieved is constant") {
  std::mt19937 random(GENERATE(range(1, 21)));
  const std::vector<std::string> rates{"u - x", "k*(y - x*y)", "abs(y) - sin(x)", "if x > y then u else -y",
                                       "1/y - x^2"};
  // A term of z, and its slopes by x and y.
  const std::vector<std::array<std::string, 3>> terms{{"x*y", "y", "x"},
                                                      {"k*x^3", "3*k*x^2", "0"},
                                                      {"x/y", "1/y", "(-x/y^2)"},
                                                      {"exp(2*y)", "0", "2*exp(2*y)"},
                                                      {"sqrt(x)*y^2", "y^2/(2*sqrt(x))", "2*sqrt(x)*y"}};
  const auto& first = terms[random() % terms.size()];
  const auto& second = terms[random() % terms.size()];
  const std::string& dx = rates[random() % rates.size()];
  const std::string dy = rates[random() % 2] + " + 3";
  const std::string body =
      concat("parameter Real k = 2; input Real u; Real x(min = 0.1), y(min = 0.1), z; equation der(x) = ", dx,
             "; der(y) = ", dy, "; der(z) = (", first[1], " + ", second[1], ")*(", dx, ") + (", first[2], " + ",
             second[2], ")*(", dy, ");");
  INFO(body);
  Graph graph;
  const Graph::Scope scope(graph);
  const FlatModel model = with_invariants(body);
  const auto holds_z = [](const ConservedQuantity& each) { return each.pivots.back() == symbol(4); };
  CHECK(std::ranges::any_of(model.hidden_invariants, holds_z));
  Point point;
  for (int k = 0; k < 5; ++k) point.set(symbol(k), 0.5 + static_cast<double>(random() % 1000) / 500);
  for (const ConservedQuantity& each : model.hidden_invariants) {
    const Expr change = directional_derivative(each.numerator / each.denominator, [&](Expr node) {
      return node.op() == Op::symbol && node.index() >= 2 ? model.equations[node.index() - 2].right : Expr();
    });
    CHECK(evaluate(change, point) == Approx(0).margin(1e-9));
  }
}

}  // namespace
}  // namespace settle
