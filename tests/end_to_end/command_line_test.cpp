#include <catch2/catch.hpp>

#include "tests/end_to_end/workplace.h"

namespace settle::testing {
namespace {

using Catch::Contains;
using Catch::StartsWith;

TEST_CASE_METHOD(Workplace, "every verb has help with an example") {
  const std::string verb = GENERATE("check", "explain", "emit", "build", "steady", "sweep");
  CHECK_THAT(settle({"--help"}).output, Contains("  " + verb + " "));
  const Finished help = settle({verb, "--help"});
  CHECK(help.status == 0);
  CHECK_THAT(help.output, Contains("settle " + verb + " Plant.mo") && Contains("--set") && Contains("--library"));
}

TEST_CASE_METHOD(Workplace, "a wrong command line is status 2, before anything is compiled") {
  const auto [words, message] = GENERATE(table<Command, std::string>({
      {Command{}, "Usage:"},
      {Command{"stedy", "Chain.mo"}, "did you mean 'steady'?"},
      {Command{"steady"}, ".mo file"},
      {Command{"steady", "Chain.mo", "--jsn"}, "'--json'"},
      {Command{"steady", "Chain.mo", "--set", "absent=1"}, "'absent'"},
      {Command{"check", "Chain.mo", "--set", "absent=1"}, "'absent'"},
      {Command{"check", "Chain.mo", "--set", "k"}, "NAME=VALUE"},
      {Command{"check", "Chain.mo", "--model", "Absent"}, "Absent"},
      {Command{"check", "Chain.mo", "--library", "absent"}, "'absent'"},
      {Command{"build", "Chain.mo"}, "-o"},
      {Command{"build", "Chain.mo", "-o", "./Chain.mo"}, "would be overwritten"},
  }));
  const Finished done = settle(words);
  CHECK(done.status == 2);
  CHECK(done.output.empty());
  CHECK_THAT(done.errors, Contains(message));
  CHECK(new_compilations() == 0);
}

TEST_CASE_METHOD(Workplace, "a wrong model is status 1, with its place and its line") {
  edit("Chain.mo", "i*step", "i*stepp");
  const Finished done = settle({GENERATE("check", "explain", "steady"), "Chain.mo", "--json"});
  CHECK(done.status == 1);
  CHECK(done.output.empty());
  CHECK_THAT(done.errors, StartsWith("Chain.mo:10:14: error: ") && Contains("   10 |     x[i] = i*stepp;\n"));
  CHECK(settle({"check", "Absent.mo"}).status == 1);
}

TEST_CASE_METHOD(Workplace, "a simulator's status is the command's") {
  Command words{"steady", "Chain.mo", "--json"};
  if (GENERATE(false, true)) words.emplace_back("--interpret");
  CHECK(settle(words).number("last") == Approx(4));
  words.emplace_back("--set=k=-1");
  CHECK(settle(words).status == 3);
  words.back() = "--set=k=1e6";
  CHECK(settle(words).status == 4);
}

TEST_CASE_METHOD(Workplace, "check counts, and finds what cannot be solved") {
  CHECK(settle({"check", "Chain.mo", "--set", "n=5", "--json"}).number("unknowns") == 7);
  edit("Chain.mo", "x[i] = i*step", "x[1] = i*step");
  const Finished done = settle({"check", "Chain.mo"});
  CHECK(done.status == 1);
  CHECK_THAT(done.errors, Contains("'x[2]'"));
}

TEST_CASE_METHOD(Workplace, "check passes models in time, of any index") {
  save("Pendulum.mo", R"(model Pendulum
    Real x, y, u, v, force, growth, clock;
  equation
    der(x) = u; der(y) = v; der(u) = -force*x; der(v) = -force*y - 9.81; x^2 + y^2 = 1;
    der(growth) = growth; der(clock) = 1;
  end Pendulum;)");
  CHECK(settle({"check", "Pendulum.mo", "--json"}).number("equations") == 7);
}

TEST_CASE_METHOD(Workplace, "without a C++ compiler there is a message, and --interpret") {
  environment["CXX"] = GENERATE("absent-c++", "false");
  const Finished done = settle({"steady", "Chain.mo", "--compile"});
  CHECK(done.status == 3);
  CHECK_THAT(done.errors, Contains("C++ compiler") && Contains(environment["CXX"]));
  CHECK(settle({"steady", "Chain.mo", "--interpret", "--json"}).number("last") == Approx(4));
}

TEST_CASE_METHOD(Workplace, "no case is converged because an earlier one was, nor with an Integer beyond its max") {
  save("M.mo",
       "model M parameter Real p = 1; Real x = 1 + p; Real y = (x - 1)/p; Integer n(max = 3) = integer(x); end M;");
  save("cases.csv", "p\n1\n1e-14\n7\n");
  const std::string rows = settle({"sweep", "M.mo", "--interpret", "--cases", "cases.csv", "--threads", "1"}).output;
  CHECK_THAT(rows, Catch::Contains("1,converged") && Catch::Contains("1e-14,failed") && Catch::Contains("7,failed"));
}

TEST_CASE_METHOD(Workplace, "a steady state says which past it assumes, and no answer overwrites a model") {
  save("M.mo",
       "model M Real x; Boolean on(start = true); equation der(x) = (if on then 2 else 0) - x; when x > 1 then on = "
       "false; end when; end M;");
  CHECK_THAT(settle({"steady", "M.mo", "--interpret"}).errors, Catch::Contains("'on' remembers its past"));
  CHECK(settle({"simulate", "M.mo", "--interpret", "-o", "M.mo"}).status == 2);
  CHECK(settle({"check", "M.mo", "--report", "M.mo"}).status == 2);
  CHECK_THAT(settle({"simulate", "M.mo", "--interpret", "--stop", "0.7", "--points", "8", "--format", "csv"}).output,
             Catch::Contains("\n0.3,"));
}

TEST_CASE_METHOD(Workplace, "a simulator with a state is not reused where a capacity of zero removes it") {
  save("Probe.mo", "model Probe parameter Real C = 0; Real T(start = 1); equation C*der(T) = 4 - T; end Probe;");
  const auto status_with = [&](Command settings) {
    settings.insert(settings.begin(), {"simulate", "Probe.mo", "--compile"});
    return settle(settings).status;
  };
  CHECK(status_with({"--set", "C=3"}) == 0);
  CHECK(status_with({}) == 0);
  edit("Probe.mo", "C = 0", "C = 3");
  CHECK(status_with({}) == 0);
  CHECK(status_with({"--set", "C=0"}) == 0);
}

TEST_CASE_METHOD(Workplace, "--at holds the sources at a later time, interpreted and compiled") {
  save("Late.mo", "model Late Real x; equation der(x) = (if time > 2 then 6 else 0) - 2*delay(x, 0.1); end Late;");
  CHECK(settle({"steady", "Late.mo", "--json"}).number("x") == 0);
  CHECK(settle({"steady", "Late.mo", "--at", "3", "--json"}).number("x") == 3);
  CHECK(settle({"steady", "Late.mo", "--at", "3", "--json", "--compile"}).number("x") == 3);
  CHECK(settle({"steady", "Late.mo", "--at", "soon"}).status == 2);
}

}  // namespace
}  // namespace settle::testing
