#include "runtime/model/aliases.h"

#include <algorithm>
#include <catch2/catch.hpp>

#include "tests/model/sketch.h"

namespace settle {
namespace {

TEST_CASE("An alias is found however it is arranged") {
  Sketch m;
  const Expr a = m.real({"a"});
  const Expr b = m.real({"b"});
  const std::vector<std::pair<Equation, Expr>> forms = {{{a, b}, a},     {{-a, b}, -a}, {{a + b, 0}, -a},
                                                        {{0, b - a}, a}, {{-a, -b}, a}, {{-(a + b), 0}, -a}};
  for (const auto& [equation, value] : forms) {
    m.model.equations = {equation};
    const ReducedSystem reduced = eliminate_aliases(m.model, m.system());
    REQUIRE(reduced.aliases.size() == 1);
    CHECK(reduced.aliases[0].value == value);
    CHECK(reduced.system.equations.empty());
  }
  for (const Equation& equation : {Equation{a, 2 * b}, Equation{a, b + 1}, Equation{a, -a}, Equation{a, 0}}) {
    m.model.equations = {equation};
    CHECK(eliminate_aliases(m.model, m.system()).aliases.empty());
  }
}

TEST_CASE("The unknown that remains has the attributes of its class") {
  Sketch m;
  const Expr limit = m.parameter({.name = "limit", .value = 3});
  const Expr inner = m.real({.name = "pipe.q", .min = -1, .max = 9, .nominal = 5});
  const Expr chosen = m.real({.name = "pipe.port.q", .max = limit}, {.tearing = Tearing::always});
  const Expr negated = m.real({.name = "q", .start = -4, .min = -8, .max = -2});
  m.equate(inner, chosen);
  m.equate(inner + negated, 0);
  const ReducedSystem reduced = eliminate_aliases(m.model, m.system());
  REQUIRE(reduced.system.unknowns.size() == 1);
  const Unknown& kept = reduced.system.unknowns[0];
  CHECK(kept.atom == chosen);
  CHECK(kept.start.is(4));
  CHECK(kept.nominal.is(5));
  CHECK(kept.min.is(2));
  CHECK(kept.max == min(min(limit, 8), 9));
  CHECK(reduced.aliases[1].value == -chosen);
  CHECK(reduced.aliases[1].origin == 1);
}

TEST_CASE("The name nearest the top remains, in any order of the equations") {
  Sketch m;
  const Expr deep = m.real({"a.b.x"});
  const Expr top = m.real({"'p.q.r'"});
  const Expr middle = m.real({"a.x"});
  m.equate(deep, middle);
  m.equate(top, middle);
  CHECK(eliminate_aliases(m.model, m.system()).system.unknowns.at(0).atom == top);
  std::ranges::reverse(m.model.equations);
  CHECK(eliminate_aliases(m.model, m.system()).system.unknowns.at(0).atom == top);
}

TEST_CASE("An equation that closes a cycle of aliases stays") {
  Sketch m;
  const Expr a = m.real({"a"});
  const Expr b = m.real({"b"});
  m.equate(a, b);
  m.equate(a, -b);
  const ReducedSystem reduced = eliminate_aliases(m.model, m.system());
  REQUIRE(reduced.system.equations.size() == 1);
  CHECK(reduced.system.equations[0].residual() == a + a);
}

TEST_CASE("Discrete formulas are substituted unless they depend on themselves") {
  Sketch m;
  const Expr x = m.real({"x"});
  const Expr on = m.boolean("on");
  const Expr same = m.boolean("same");
  const Expr off = m.boolean("off");
  const Expr latch = m.boolean("latch");
  m.equate(off, !same);
  m.equate(same, on);
  m.equate(same, x > 1);
  m.equate(latch, latch || on);
  m.equate(x, select(off, 2, 3));
  const ReducedSystem reduced = eliminate_aliases(m.model, m.system());
  REQUIRE(reduced.system.equations.size() == 2);
  CHECK(reduced.system.equations[0].right == (latch || x > 1));
  CHECK(reduced.system.equations[1].right == select(x > 1, 3, 2));
  REQUIRE(reduced.aliases.size() == 3);
  for (const Alias& alias : reduced.aliases) CHECK(alias.value == (alias.unknown.atom == off ? !(x > 1) : x > 1));
}

}  // namespace
}  // namespace settle
