#include "compiler/analysis/explain.h"

#include <catch2/catch.hpp>

#include "tests/model/sketch.h"

namespace settle {
namespace {

struct Pump : Sketch {
  Pump() {
    const Expr q = real({.name = "q", .start = 1});
    const Expr head = real({"head"});
    const Expr loss = real({"loss"});
    const Expr back = real({R"('a"\\&lt;')"});
    equate(head, 9 - square(q));
    equate(loss, q * abs(q));
    equate(head, 2 * loss);
    equate(back, -q);
    plan = plan_solution(model, system());
  }

  SolvePlan plan;
};

TEST_CASE_METHOD(Pump, "The plan as text") {
  CHECK(explain_as_text(model, plan) == R"(M: 4 unknowns, 1 searched for

simple loop: search for q (state feedback)
  head                M.mo:5  head = 9 - q^2
  loss                M.mo:6  loss = q*abs(q)
  until               M.mo:7  head = 2*loss

aliases:
  'a"\\&lt;'          M.mo:8  'a"\\&lt;' = -q
)");
}

TEST_CASE_METHOD(Pump, "The plan as JSON") {
  std::string json = explain_as_json(model, plan);
  CHECK(json.back() == '\n');
  std::erase_if(json, [](char letter) { return letter == ' ' || letter == '\n'; });
  CHECK(
      json ==
      R"({"blocks":[{"kind":"loop","feedback":"simple","structure":"state","method":"automatic",)"
      R"("unknowns":["q","head","loss"],"tear":["q"],"children":[]},{"kind":"direct","unknowns":["'a\"\\\\&lt;'"],"tear":[],"children":[]}],)"
      R"("iterated":1})");
}

TEST_CASE_METHOD(Pump, "The plan as a graph") {
  using Catch::Contains;
  CHECK_THAT(explain_as_dot(model, plan), Contains("subgraph cluster0") && Contains("n0 -> n1;") &&
                                              Contains("n3 -> n0 [style=dashed") &&
                                              Contains(R"(n4 [label="'a\"\\\\&amp;lt;'")"));
}

TEST_CASE("State and control feedback are told apart, wherever the loop is torn") {
  const bool is_control = GENERATE(false, true);
  const int tear = GENERATE(0, 2);
  Sketch m;
  const Expr x = m.real({"x"});
  const Expr y = m.real({"y"});
  const Expr u = m.real({"u"});
  m.equate(y, cos(x));
  m.equate(u, is_control ? sin(x - y) : sin(y));
  m.equate(x, exp(u));
  m.model.declarations[tear].tearing = Tearing::always;
  const SolvePlan plan = plan_solution(m.model, m.system());
  const std::string title = is_control ? "(control feedback)" : "(state feedback)";
  CHECK_THAT(explain_as_text(m.model, plan), Catch::Contains(title));
  CHECK_THAT(explain_as_dot(m.model, plan), Catch::Contains(title));
}

TEST_CASE("A residual that reads its own tear beside an output is control feedback") {
  const bool is_control = GENERATE(false, true);
  Sketch m;
  const Expr x = m.real({"x"});
  const Expr y = m.real({"y"});
  m.equate(y, cos(x));
  m.equate(x + exp(x) - (is_control ? sin(x * y) : sin(y)), 0);
  CHECK_THAT(explain_as_text(m.model, plan_solution(m.model, m.system())),
             Catch::Contains(is_control ? "(control feedback)" : "(state feedback)"));
}

TEST_CASE("A long run of steps is summarized") {
  Sketch m;
  const std::vector<Expr> x = m.array("x", 1000);
  m.equate(x[0], 1);
  for (int k = 1; k < 1000; ++k) m.repeat(x[k], x[k - 1] + 1);
  const std::string text = explain_as_text(m.model, plan_solution(m.model, m.system()));
  CHECK(text.size() < 300);
  CHECK_THAT(text, Catch::EndsWith("... 998 steps from lines above, for x[3], x[4], x[5], x[6] and 994 more\n"));
}

}  // namespace
}  // namespace settle
