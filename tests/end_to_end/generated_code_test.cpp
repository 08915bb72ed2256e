// Generated code must mean what the model means: compiled, in lanes and interpreted, it gives the same rows.
#include <catch2/catch.hpp>
#include <sstream>

#include "runtime/support/text.h"
#include "tests/end_to_end/workplace.h"

namespace settle::testing {
namespace {

constexpr const char* every_function = R"(
model 'All */ functions' "ends in a backslash \\"
  record Pair Real b; end Pair;
  function clipped input Real x; output Real y = x; algorithm if x > 2 then y := 2; return; end if; y := y/2; end clipped;
  parameter Real k = 1 "a \"quoted\" word,\n100%s ??/";
  parameter Integer teeth = 3;
  parameter Real table[6] = {0.5, 3, -1, 7.25, 2, 1e-3};
  Real x(start = 0.5, min = 0), errno(start = 1), NAN, double, 'a b';
  Real smooth_ones = sin(x) + cos(x) + tan(x/9) + asin(x/9) + acos(x/9) + atan(x) + atan2(x, -1) + sinh(x) + cosh(x)
    + tanh(x) + exp(x) + log(x) + log10(x) + sqrt(x) + x^1.3 + k^x + x^(-3) + 2^x + 1/3;
  Real rough_ones = abs(1 - k) + sign(1 - k) + floor(3*k) + ceil(3*k) + min(k, 1) + max(k, 1) + mod(7*k, 2) + teeth/2;
  Boolean inside = k > 0.7 and not k > 1.5 or k < 0.55;
  Real chosen = if inside then clipped(3*k) elseif teeth == 3 then -k else 0;
  Pair a(b = 12);
  Real a_b = 13, y[6](each start = 1), total = sum(i*table[mod(i, 6) + 1]*x^i for i in 1:30);
equation
  x^3 + x + errno/10 = k;
  errno*abs(errno)^0.8 = 1 + NAN;
  NAN = x/(1 + errno^2);
  sqrt(double) = k + x;
  log('a b') = -k;
  for i in 1:6 loop
    y[i]^3 + y[i] = table[i]*x + i/6;
  end for;
end 'All */ functions';
)";

/// With long sums, shared parts and a loop whose length is known only at run time.
constexpr const char* long_arrays = R"(
model Long
  function halvings input Real x; output Real rest = x; algorithm while rest > 0.3 loop rest := rest/2; end while; end halvings;
  function running input Real u[:]; output Real y[size(u, 1)]; algorithm
    y[1] := u[1];
    for i in 2:size(u, 1) loop y[i] := 0.9*y[i - 1] + sin(u[i]); end for;
  end running;
  parameter Real k = 1;
  Real T[12, 20](each start = 1), mean = sum(T)/240, off[20] = {T[3, j] - sum(T)/240 for j in 1:20};
  Real filtered[60] = running({k*i/60 for i in 1:60}), z(start = 1);
equation
  z + halvings(k + 0.01)*z^3 = 1;
  for i in 1:12, j in 1:20 loop
    T[i, j]^3 + T[i, j] = k*(21 - j)/20 + (if i > 1 then T[i - 1, j] else 0.5);
  end for;
end Long;
)";

/// Large functions that call one another from several places, in branches that a sweep enters and leaves. The
/// assertions repeat them without functions.
constexpr const char* regions = R"(
model Regions
  function waves input Real x; output Real y, z; algorithm
    y := sum(sin(i*x)/i^2 for i in 1:50);
    z := sum(cos(i*x)/i^3 for i in 1:50);
  end waves;
  function settled input Real x; output Real y = 1; protected Real step = 1; algorithm
    while abs(step) > 1e-15 loop step := (y - x/y)/2; y := y - step; end while;
  end settled;
  function property input Real x; output Real y; protected Real a, b; algorithm
    if x < 0.9 then
      y := waves(x) + waves(2*x);
    elseif x < 1.4 then
      (a, b) := waves(x + 1);
      assert(b < 2, "b is " + String(b));
      y := if a > b then settled(x)*a else b;
    else
      y := waves(settled(x)) - sum(exp(-i*x) for i in 1:40);
    end if;
  end property;
  parameter Real k = 1;
  Real y = property(k), x(start = 1);
  Real u[4] = {k, 2*k, k + 1, sqrt(k)}, w[4] = {sum(sin(i*u[j])/i^2 for i in 1:50) for j in 1:4};
equation
  x + property(x)/20 = k;
  assert(abs(y - (if k < 0.9 then w[1] + w[2] elseif k < 1.4 then sqrt(k)*w[3] else w[4] - 1/(exp(k) - 1)))
         < 1e-12, "wrong");
end Regions;
)";

std::vector<std::string> cells_of(const Finished& finished) {
  INFO(finished.errors);
  REQUIRE(finished.status == 0);
  std::vector<std::string> cells;
  std::istringstream rows(finished.output);
  for (std::string row; std::getline(rows, row);) {
    std::istringstream fields(row);
    for (std::string cell; std::getline(fields, cell, ',');) cells.push_back(cell);
  }
  return cells;
}

void expect_same(const std::vector<std::string>& cells, const std::vector<std::string>& expected) {
  REQUIRE(cells.size() == expected.size());
  for (std::size_t k = 0; k < cells.size(); ++k) {
    const std::optional<double> number = parse_number(expected[k]);
    if (number) {
      REQUIRE(parse_number(cells[k]).value_or(1e300) == Approx(*number).epsilon(1e-9).margin(1e-10));
    } else {
      REQUIRE(cells[k] == expected[k]);
    }
  }
}

TEST_CASE_METHOD(Workplace, "compiled and interpreted models agree") {
  save("M.mo", GENERATE(every_function, long_arrays, regions));
  const std::vector<std::string> expected =
      cells_of(settle({"sweep", "M.mo", "--grid", "k=0.51:1.93:11", "--interpret"}));
  const Finished built = settle({"build", "M.mo", "-o", "m"});
  INFO(built.errors);
  REQUIRE(built.status == 0);
  for (const char* instructions : {"scalar", "baseline", "avx2", "avx512"}) {
    environment["SETTLE_INSTRUCTIONS"] = instructions;
    expect_same(cells_of(run({path("m"), "sweep", "--grid", "k=0.51:1.93:11"})), expected);
  }
}

TEST_CASE_METHOD(Workplace, "a compiled and an interpreted simulation agree") {
  save("M.mo", R"(model M
    parameter Real gain(fixed = false);
    Real v(start = 0, fixed = true), i(start = 1), held(start = 0, fixed = true);
    Boolean on(start = true, fixed = true);
  initial equation
    gain = 2*i;
  equation
    der(v) = if on then i else -gain*sqrt(abs(v));
    i + i^3 = 2 + floor(2*time) - v + held;
    when v > 0.8 then on = false; elsewhen v < 0.2 then on = true; end when;
    when sample(0.25, 0.5) then held = pre(v); end when;
    annotation(experiment(StopTime = 3, Tolerance = 1e-12));
  end M;)");
  expect_same(cells_of(settle({"simulate", "M.mo", "--format", "csv", "--compile"})),
              cells_of(settle({"simulate", "M.mo", "--format", "csv", "--interpret"})));
}

TEST_CASE_METHOD(Workplace, "compiled proofs give the same bytes as interpreted ones") {
  save("M.mo", R"(model M
    parameter Real k = Settle.between(0.9, 1.1), gain = 1, offset = 0, 'narrow' = Settle.between(2, 2.1);
    Real x(start = 1, fixed = true, min = 0.1, max = 5), operands(start = 0.5, fixed = true, min = -5, max = 5);
    Real exp_x = exp(-x) + sin(x)*atan(x) - log(x), choice = if x > 9 and not x > 10 then -x else max(x, k);
  equation
    der(x) = k - gain*sqrt(x)*x + offset;
    'narrow'*der(operands) = x/(1 + x^2) - operands*abs(operands);
  end M;)");
  const Command question = GENERATE(Command{"bounds"}, Command{"envelope", "--stop=2", "--points=3"});
  for (const Command& settings :
       {Command{}, Command{"--set=gain=1.5", "--set=offset=0.1"}, Command{"--set=gain=1:1.1"}}) {
    const Command words = question + settings + Command{"M.mo", "--json"};
    const Finished interpreted = settle(words + Command{"--interpret"});
    INFO(interpreted.errors);
    REQUIRE(interpreted.status == 0);
    CHECK(settle(words + Command{"--compile"}).output == interpreted.output);
    environment["SETTLE_INSTRUCTIONS"] = "baseline";
    CHECK(settle(words + Command{"--compile"}).output == interpreted.output);
    environment.erase("SETTLE_INSTRUCTIONS");
  }
}

TEST_CASE_METHOD(Workplace, "generated code compiles without a warning") {
  save("M.mo", GENERATE(every_function, long_arrays, regions));
  REQUIRE(settle({"emit", "M.mo", "--sources-only", "-o", "code"}).status == 0);
  const std::string compiler = GENERATE(as<std::string>(), SETTLE_CXX, "clang++-19");
  for (const auto& file : std::filesystem::directory_iterator(path("code"))) {
    if (file.path().extension() != ".cpp") continue;
    for (const std::string part : {"-DSETTLE_LANES=baseline", "-DSETTLE_PROOFS"}) {
      if (part == "-DSETTLE_PROOFS" && !file.path().stem().string().ends_with("_kernel")) continue;
      const Finished compiled = run({compiler, "-std=c++20", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", part, "-I",
                                     SETTLE_SOURCE_DIR, file.path()});
      INFO(compiled.errors);
      CHECK(compiled.status == 0);
    }
  }
}

TEST_CASE_METHOD(Workplace, "a model may have the name of one of the runtime's types") {
  REQUIRE(settle({"emit", "Chain.mo", "--sources-only", "-o", "code", "--name",
                  GENERATE("Tables", "Code", "Families", "api")})
              .status == 0);
  for (const auto& file : std::filesystem::directory_iterator(path("code"))) {
    if (file.path().extension() != ".cpp") continue;
    const Finished compiled = run({SETTLE_CXX, "-std=c++20", "-fsyntax-only", "-I", SETTLE_SOURCE_DIR, file.path()});
    INFO(compiled.errors);
    CHECK(compiled.status == 0);
  }
}

TEST_CASE_METHOD(Workplace, "a sweep does not call a singular model converged") {
  save("M.mo", R"(model M parameter Real k = 1; Real x(start = 1), y(start = 2); equation
    0.1*x + 0.3*y = k; 0.7*x + 2.1*y = 7*k; end M;)");
  CHECK(settle({"sweep", "M.mo", "--grid", "k=1:2:9"}).output.find("converged") == std::string::npos);
}

TEST_CASE_METHOD(Workplace, "nor a recurrence that loses all its digits") {
  save("M.mo", R"(model M parameter Real k = 1; Real x[40]; equation x[1] = k; x[2] = k*(2 - sqrt(3));
    for i in 2:39 loop x[i + 1] = 4*x[i] - x[i - 1]; end for; end M;)");
  CHECK(settle({"sweep", "M.mo", "--grid", "k=1:2:9"}).output.find("converged") == std::string::npos);
}

}  // namespace
}  // namespace settle::testing
