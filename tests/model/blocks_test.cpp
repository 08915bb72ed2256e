#include "runtime/model/blocks.h"

#include <catch2/catch.hpp>

#include "runtime/dynamics/steady_system.h"
#include "tests/model/sketch.h"

namespace settle {
namespace {

std::string complaint_about(const Sketch& m) {
  try {
    return concat(sort_into_blocks(m.model, at_rest(m.model).system).size(), " blocks");
  } catch (const InputError& error) {
    return error.what();
  }
}

TEST_CASE("Blocks come in solving order") {
  Sketch m;
  const std::vector<Expr> x = m.array("x", 4);
  m.equate(x[0], x[1] * x[2]);
  m.equate(x[1] + x[2], x[3]);
  m.equate(x[1] - x[2], 1);
  m.equate(x[3], 5);
  const std::vector<EquationSystem> blocks = sort_into_blocks(m.model, m.system());
  REQUIRE(blocks.size() == 3);
  CHECK(blocks[0].unknowns[0].atom == x[3]);
  CHECK(blocks[1].unknowns.size() == 2);
  CHECK(blocks[2].equations[0].origin == 0);
}

TEST_CASE("A singular model is told both halves of its fault") {
  Sketch m;
  const Expr healthy = m.real({"healthy"});
  const Expr level = m.real({"level"});
  const Expr outflow = m.real({"outflow"});
  m.equate(healthy, 2 * outflow);
  m.equate(der(level), 1 - outflow);
  m.equate(outflow, 0.2);
  CHECK(complaint_about(m) ==
        "M.mo:5:3: error: two equations determine 'outflow', and none determines 'level'\n"
        "M.mo:6:3: note: this is another equation for 'outflow'\n"
        "M.mo:2:3: note: 'level' appears only in der(level), which is 0 at steady state\n"
        "help: replace one surplus equation with one equation for 'level'\n");
}

TEST_CASE("Too few equations") {
  Sketch m;
  const Expr healthy = m.real({"healthy"});
  const Expr pressure = m.real({"pressure"});
  const Expr volume = m.real({"volume"});
  m.equate(healthy, 1);
  m.equate(pressure * volume, healthy);
  CHECK(complaint_about(m) ==
        "M.mo:2:3: error: only one equation determines 'pressure' and 'volume'\n"
        "M.mo:3:3: note: 'volume' is declared here\n"
        "M.mo:5:3: note: this equation can determine only one of 'pressure' and 'volume'\n"
        "help: add one equation for these unknowns, or make an unknown a parameter\n");
}

TEST_CASE("An equation without unknowns") {
  Sketch m;
  m.equate(m.parameter({.name = "p", .value = 1}), 2);
  CHECK(complaint_about(m) ==
        "M.mo:2:3: error: no unknown is left for one equation\n"
        "help: remove one equation, or make a parameter an unknown\n");
}

TEST_CASE("A large fault gets a short message that points at its rim") {
  Sketch m;
  const std::vector<Expr> x = m.array("x", 1000);
  for (int k = 1; k < 1000; ++k) m.equate(x[k], 2 * x[k - 1]);
  m.equate(x.front(), 1);
  m.equate(x.back(), 1);
  const std::string complaint = complaint_about(m);
  CHECK(complaint.size() < 600);
  CHECK_THAT(complaint,
             Catch::StartsWith("M.mo:2000:3: error: 1001 equations") && Catch::Contains("M.mo:2001:3: note"));
}

}  // namespace
}  // namespace settle
