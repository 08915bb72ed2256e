#include <algorithm>
#include <catch2/catch.hpp>
#include <map>

#include "compiler/analysis/explain.h"
#include "compiler/flatten/flatten.h"
#include "runtime/dynamics/steady_system.h"
#include "runtime/expression/graph.h"
#include "runtime/support/text.h"
#include "tests/analysis/plan_checks.h"

namespace settle {
namespace {

/// A ring of `n` buses with chords, and a spur to one more. Every fourth is a generator.
std::string ring_grid(int n, std::string_view about_delta = "") {
  return concat(R"(
    connector Pin Real V(start = 1), theta(start = 0); flow Real P, Q; end Pin;
    model Bus
      parameter Integer kind;
      parameter Real demand = 0.1, shunt = 0.01;
      Pin pin;
      Real Pg, Qg;
    equation
      pin.P = demand + shunt*pin.V^2 - Pg;
      pin.Q = demand - shunt*pin.V^2 - Qg;
      if kind == 3 then pin.V = 1; pin.theta = 0;
      elseif kind == 2 then pin.V = 1; Pg = 0.4;
      else Pg = 0; Qg = 0;
      end if;
    end Bus;
    model Line
      parameter Real B = 10, shift = 0;
      Pin a, b;
      Real delta = a.theta - b.theta - shift )",
                about_delta, R"(;
    equation
      a.P = B*a.V*b.V*sin(delta) + 0.1*a.V^2;
      a.Q = B*(a.V^2 - a.V*b.V*cos(delta));
      b.P = 0.1*b.V^2 - B*a.V*b.V*sin(delta);
      b.Q = B*(b.V^2 - a.V*b.V*cos(delta));
    end Line;
    model Grid
      constant Integer n = )",
                n, R"(;
      Bus bus[n](kind = {if k == 1 then 3 elseif mod(k, 4) == 0 then 2 else 1 for k in 1:n}), far(kind = 1);
      Line line[2*n + 1];
    equation
      for k in 1:n loop
        connect(line[k].a, bus[k].pin); connect(line[k].b, bus[mod(k, n) + 1].pin);
        connect(line[n + k].a, bus[k].pin); connect(line[n + k].b, bus[mod(k + 4, n) + 1].pin);
      end for;
      connect(line[end].a, bus[2].pin); connect(line[end].b, far.pin);
    end Grid;)");
}

/// A square of 14 by 14 nodes, with a current fed into each, and one corner grounded.
std::string resistor_mesh(std::string_view about_resistance) {
  return concat(R"(
    connector Pin Real v; flow Real i; end Pin;
    model Resistor
      parameter Real R)",
                about_resistance, R"( = 2;
      Pin p, n;
      Real v, i;
    equation
      v = p.v - n.v;
      v = R*i;
      0 = p.i + n.i;
      i = p.i;
    end Resistor;
    model Node
      parameter Boolean grounded;
      Pin pin;
    equation
      if grounded then pin.v = 0; else pin.i = -1; end if;
    end Node;
    model Mesh
      constant Integer n = 14;
      Node node[n, n](grounded = {{i + j == 2 for j in 1:n} for i in 1:n});
      Resistor east[n, n - 1], south[n - 1, n];
    equation
      for i in 1:n, j in 1:n - 1 loop
        connect(east[i, j].p, node[i, j].pin); connect(east[i, j].n, node[i, j + 1].pin);
        connect(south[j, i].p, node[j, i].pin); connect(south[j, i].n, node[j + 1, i].pin);
      end for;
    end Mesh;)");
}

struct TornNetwork {
  void tear(const std::string& text) {
    library.add_source("M.mo", text);
    model = flatten(library, "", {}, Calls::inlined).model;
    plan = checked_plan(model, at_rest(model).system);
    const auto is_loop = [](const Step& step) { return std::holds_alternative<Loop>(step); };
    REQUIRE(std::ranges::count_if(plan.steps, is_loop) == 1);
    loop = std::get<Loop>(*std::ranges::find_if(plan.steps, is_loop));
  }

  [[nodiscard]] long tears_ending(std::string_view end) const {
    return std::ranges::count_if(loop.tears, [&](const Unknown& x) { return name_of(model, x.atom).ends_with(end); });
  }

  /// How many assignments each line of the model makes.
  [[nodiscard]] std::map<std::string, int> assignments() const {
    std::map<std::string, int> counts;
    for (const Step& step : loop.steps) ++counts[model.origins[std::get<Assignment>(step).equation.origin].text];
    return counts;
  }

  ScopedGraph graph;
  Library library;
  FlatModel model;
  SolvePlan plan;
  Loop loop;
};

TEST_CASE_METHOD(TornNetwork, "A large grid searches for angles and load voltages, and assigns the flows") {
  const int n = GENERATE(32, 200);
  tear(ring_grid(n));
  CHECK(tears_ending(".V") == n - n / 4);
  CHECK(std::ssize(loop.tears) == 2 * n - n / 4);
  for (const Equation& residual : loop.residuals) {
    const std::string& text = model.origins[residual.origin].text;
    CHECK((text.starts_with("connect") || text.starts_with("pin.")));
  }
  CHECK(std::ranges::count(explain_as_text(model, plan), '\n') < 120);
}

TEST_CASE_METHOD(TornNetwork, "The instances of a line stand together, and a node's balance goes with its potential") {
  tear(ring_grid(200));
  std::vector<int> origins;
  origins.reserve(loop.steps.size());
  for (const Step& step : loop.steps) origins.push_back(std::get<Assignment>(step).equation.origin);
  origins.erase(std::unique(origins.begin(), origins.end()), origins.end());
  CHECK(origins.size() == assignments().size());

  const auto bus_of = [&](Expr atom) { return name_of(model, atom).substr(0, name_of(model, atom).find('.')); };
  for (std::size_t k = 0; k < loop.tears.size(); ++k) {
    const std::string bus = bus_of(loop.tears[k].atom);
    if (!bus.starts_with("bus")) continue;
    CHECK(std::ranges::any_of(atoms_in(loop.residuals[k].residual()), [&](Expr x) { return bus_of(x) == bus; }));
  }
}

TEST_CASE_METHOD(TornNetwork, "A large grid obeys the annotations") {
  tear(ring_grid(200, "annotation(__Settle(tear = true, method = \"trust_region\"))"));
  CHECK(tears_ending(".delta") == 401);
  CHECK(loop.method == LoopMethod::trust_region);
}

TEST_CASE_METHOD(TornNetwork, "Resistors that cannot be zero give nodal analysis") {
  tear(resistor_mesh("(min = 0.1)"));
  CHECK(tears_ending("pin.v") == 195);
  CHECK(loop.tears.size() == 195);
  CHECK(assignments() == std::map<std::string, int>{{"v = p.v - n.v", 364}, {"v = R*i", 364}});
}

TEST_CASE_METHOD(TornNetwork, "Resistors that may be zero keep their currents as tears") {
  tear(resistor_mesh(""));
  CHECK(tears_ending("pin.v") == 195);
  CHECK(assignments() == std::map<std::string, int>{{"v = p.v - n.v", 364}});
}

TEST_CASE_METHOD(TornNetwork, "A sum that many equations use is torn, to keep the Jacobian sparse") {
  tear(R"(model M
      Real x[500], total;
    equation
      total = sum(x);
      for k in 1:500 loop x[k]*exp(x[k]) + k*sin(total) = 1; end for;
    end M;)");
  CHECK(tears_ending("total") == 1);
}

TEST_CASE_METHOD(TornNetwork, "A rod is not stepped along") {
  tear(R"(model M
      Real T[500];
    equation
      T[1] = 1; T[500] = 1;
      for k in 2:499 loop T[k - 1] - 2*T[k] + T[k + 1] = -0.01; end for;
    end M;)");
  CHECK(loop.steps.empty());
}

TEST_CASE_METHOD(TornNetwork, "A cycle of definitions is torn where the start values are") {
  tear(R"(model M
      Real y[300], x[300](each start = 1);
    equation
      for k in 1:300 loop
        y[k] = sin(x[k]) + 0.1*x[mod(k, 300) + 1];
        x[k] = cos(y[k]);
      end for;
    end M;)");
  for (const Unknown& each : loop.tears) CHECK(each.start.exists());
}

TEST_CASE_METHOD(TornNetwork, "A discrete unknown in a large loop is a tear") {
  tear(R"(model M
      Real T[500];
      Boolean on(start = false);
    equation
      on = on or T[7] > 1;
      for k in 1:500 loop T[k]^3 + sin(T[mod(k, 500) + 1]) = if on then 1 else 2; end for;
    end M;)");
  CHECK(tears_ending("on") == 1);
}

TEST_CASE_METHOD(TornNetwork, "A large loop says which unknown it cannot avoid tearing") {
  CHECK_THROWS_WITH(tear(R"(model M
      Real T[500] annotation(__Settle(tear = false));
    equation
      for k in 1:500 loop T[k]^2 + sin(T[mod(k, 500) + 1]) = 1; end for;
    end M;)"),
                    Catch::Contains("'T[1]' is marked 'tear = false'"));
}

}  // namespace
}  // namespace settle
