#include <catch2/catch.hpp>
#include <cmath>
#include <random>

#include "compiler/foreign/foreign_code.h"
#include "runtime/expression/differentiate.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/loop.h"
#include "runtime/expression/tape.h"

namespace settle::foreign {
namespace {

/// `double f(double x, double y, int n)`, after `helpers`.
struct Function {
  const char* helpers;
  const char* body;
};

CCall call_of(const Function& function) {
  return {
      .function = "f",
      .include = std::string("#include <assert.h>\n#include <math.h>\n#include <stdint.h>\n#include <stdlib.h>\n") +
                 function.helpers + "\ndouble f(double x, double y, int n) {" + function.body + "}",
      .arguments = {{.values = {symbol(0)}}, {.values = {symbol(1)}}, {.type = CType::whole, .values = {symbol(2)}}},
      .returns_value = true};
}

ForeignCode new_code() {
  return ForeignCode([](const std::string&, const std::string&) {});
}

constexpr std::array<Function, 25> liftable{{
    {"",
     "return 1e12*(log1p(1e-12*x) + asinh(1e-12*y) + atanh(1e-12*x)) + (int)cbrt(64.) + (long long)(x*1e12 + "
     "0.5)/1e12;"},
    {"#include <stdio.h>\n#include <string.h>",
     "double a[3], b[3] = {x, y, 2}, s = 0; memset(a, 0, sizeof a); memcpy(a, b + 1, 2*sizeof(double));"
     "if (__builtin_expect(x > 3, 0)) { fflush(stderr); exit(1); } for (size_t k = 3; k-- > 0;) s = s*x + a[k]; return "
     "s;"},
    {"static const double t[] = {-5, -1, 1, 5};", "int i; for (i = 1; x > t[i]; i++); assert(y < 3); return t[i - 1];"},
    {"", "return x*y - x/y + 1/2 + 7/2*x + n/3 + n%3 - -n/2;"},
    {"",
     "return sqrt(fabs(x)) + exp(y) + atan2(x, y) + fmod(x, y) + round(x) + trunc(y) + cbrt(x) + expm1(y) + asinh(x) + "
     "copysign(x, y) + log2(1 + y*y) + fma(x, y, 1) + abs(n) + lround(y) + hypot(x, y) + fdim(x, y) + sqrt(x);"},
    {"", "if (x < 0) return -1; if (y > x) { if (n & 1) return 2; y = 0; } else if (n > 3) y *= 2; return x + y;"},
    {"",
     "double s = 0; for (int i = 0; i < 9; ++i) { if (i == n) continue; if (s > 6) break; s += i*x; if (s < -9) return "
     "y; } return s;"},
    {"", "int i = 0; do { x /= 2; } while (++i < 20 && fabs(x) > 0.1); return x + i;"},
    {"",
     "switch (n) { case 0: x += 1; case 1: x *= 2; break; default: y = 0; case -2 ... -1: return y; case 5: if (x > 0) "
     "break; x = 9; } return x;"},
    {"",
     "if (x > 1) goto done; y += 1; for (int i = 0; i < 3; i++) { if (y > i) goto done; y *= 2; } x = 0; done: return "
     "x + y;"},
    {"static double xs[] = {-3, -1, 0, 2, 4}, ys[] = {1, 5, 2, 8, 3};",
     "int i = 0; while (i < 3 && x > xs[i + 1]) i++; return ys[i] + (ys[i + 1] - ys[i])*(x - xs[i])/(xs[i + 1] - "
     "xs[i]);"},
    {"const double t[3][2] = {{1, 2}, {3, 4}, {5}};",
     "int i = (int)x; if (i < 0) i = 0; if (i > 2) i = 2; return t[i][y > 0] + t[2 - i][0];"},
    {"static const double low[] = {1, 2}, high[] = {3, 4};",
     "const double* c = x < 0 ? low : high; if (n > 2) c++; return *c*y;"},
    {"typedef struct { double a, b[2]; int k; } Gas; static const Gas gases[] = {{1, {2, 3}, 4}, {.b = {5, 6}, .k = "
     "-1}};"
     "static Gas doubled(Gas g) { g.a *= 2; g.k++; return g; }",
     "Gas g = doubled(gases[n > 0]); const Gas* p = &g; return p->a*x + g.b[1]*y + p->k + doubled(g).a;"},
    {"static void swap(double* a, double* b) { double t = *a; *a = *b; *b = t; }",
     "double v[3] = {x, y, 1}; for (int i = 0; i < 2; i++) for (double* p = v; p < v + 2 - i; p++) if (p[0] > p[1]) "
     "swap(p, p + 1); return v[1];"},
    {"", "double v[4] = {0}; v[abs(n) % 4] = x; v[1] += y; return v[0] + 2*v[1] + 3*v[2] + sizeof v/sizeof *v;"},
    {"",
     "unsigned u = n; u -= 3; unsigned char c = 250 + n; signed char s = 120 + 5*n; return u/1e9 + c + s + (n < 1u) + "
     "(~u >> 28);"},
    {"",
     "uint16_t h = 65535; h += n; short s = x*100; s++; return h + s + (n >> 1) + (abs(n) << 3) + (n & 7) + (_Bool)y + "
     "~n + !n;"},
    {"",
     "int k = 7; k *= x; k /= 2; k %= 5; long big = 3000000L*n; return k + big + (double)(size_t)fabs(y) + 'a' + 0.1f "
     "+ "
     "1.0f/3;"},
    {"", "int k = 0; if (x > 0 && k++ == 0 && (y > 0 || ++k)) k += 10; return k + ((x > y) ^ (n > 0)) + (y, x);"},
    {"static double power(double x, int n) { return n == 0 ? 1 : x*power(x, n - 1); }", "return power(x, 5);"},
    {"static double sum(int n, const double* v) { double w[n]; double s = 0; for (int i = 0; i < n; i++) s += w[i] = "
     "v[i]; return s + w[0]; }",
     "return sum(2, (double[]){x, y});"},
    {"enum Phase { solid, liquid = 5, gas }; static void set(double* out) { if (out != NULL) *out = gas; }",
     "set(0); set(x > 0 ? &y : NULL); return y + liquid;"},
    {"#include \"ModelicaUtilities.h\"",
     "if (x < -2) ModelicaFormatError(\"cold: %f\", x); ModelicaMessage(\"hello\"); return y > 3 ? NAN : x;"},
    {"",
     "double r = 1; for (int i = 0; i < 50; i++) { double d = (r*r - fabs(x) - 1)/(2*r); r -= d; if (fabs(d) < 1e-6) "
     "break; } return r;"},
}};

TEST_CASE("a lifted function gives what the compiled one gives") {
  const ScopedGraph graph;
  const Function function = GENERATE(from_range(liftable));
  INFO(function.body);
  ForeignCode code = new_code();
  const CallResult lifted = code.lift(call_of(function));
  INFO(lifted.obstacle.value_or(CMessage()).text);
  REQUIRE(lifted.values.size() == 1);
  Expr fails = 0.0;
  for (const CFailure& failure : lifted.failures) fails = fails || failure.when;
  const std::array formulas{lifted.values[0], result_of(code.compile(call_of(function), 1.0, 0), 0), fails};

  std::mt19937 random(10);
  int disagreements = 0;
  for (int run = 0; run < 300 && disagreements == 0; ++run) {
    Point point;
    for (const int k : {0, 1}) point.set(symbol(k), static_cast<double>(random() % 8001) / 1000.7 - 4);
    point.set(symbol(2), static_cast<double>(random() % 15) - 7);
    const std::vector<double> values = evaluate(formulas, point);
    const bool has_value = values[2] == 0 && !std::isnan(values[0]);
    if (has_value ? values[0] == Approx(values[1]).epsilon(1e-12).margin(1e-12) : std::isnan(values[1])) continue;
    UNSCOPED_INFO(values[0] << " and " << values[1] << " at " << point[symbol(0)] << ", " << point[symbol(1)] << ", "
                            << point[symbol(2)]);
    ++disagreements;
  }
  CHECK(disagreements == 0);
}

TEST_CASE("what has no exact formula is not lifted") {
  const ScopedGraph graph;
  const auto [function, reason] = GENERATE(table<Function, const char*>({
      {{"", "while (x > 1) x /= 2; return x;"}, "no fixed count"},
      {{"", "static int calls; return x + ++calls;"}, "may change"},
      {{"static double t[2]; void fill(void) { double* p = t; *p = 1; }", "return t[0];"}, "may change"},
      {{"static double c; void bump(const double* p) { *(double*)p += 1; }", "bump(&c); return c;"}, "static variable"},
      {{"", "float z = x; return z;"}, "float"},
      {{"", "long double z = x; return z;"}, "not a double"},
      {{"", "return erf(x);"}, "no formula for 'erf'"},
      {{"", "double* p = malloc(8); *p = x; return *p;"}, "malloc"},
      {{"", "union { double d; long l; } u = {x}; return u.l;"}, "bits"},
      {{"", "return *(long*)&x;"}, "takes"},
      {{"", "return n ^ 5;"}, "bits"},
      {{"", "return (uint64_t)n * 6364136223846793005u;"}, "bits"},
      {{"", "return x != x;"}, "NaN"},
      {{"", "again: x /= 2; if (x > 1) goto again; return x;"}, "backwards"},
      {{"", "if (y > 0) goto in; if (x > 0) { in: x = 1; } return x;"}, "into a statement"},
      {{"", "double z; return z;"}, "no value yet"},
  }));
  INFO(function.body);
  CHECK_THAT(new_code().lift(call_of(function)).obstacle.value_or(CMessage()).text, Catch::Contains(reason));
}

TEST_CASE("leaving an array and a failed assert are failures, but not where ranges rule them out") {
  const ScopedGraph graph;
  const auto failures_of = [](const char* body) {
    return new_code().lift(call_of({"const double t[] = {1, 2, 3};", body})).failures;
  };
  CHECK(failures_of("return t[n < 0 ? 0 : n > 2 ? 2 : 1];").empty());
  CHECK(failures_of("if (n < 0) n = 0; if (n >= 3) n = 2; return t[n];").empty());
  const std::vector<CFailure> failures = failures_of("assert(n != 1); return t[n];");
  REQUIRE(failures.size() == 2);
  Point point;
  for (const int n : {-1, 0, 1, 2, 3}) {
    point.set(symbol(2), n);
    CHECK(evaluate(failures[0].when, point) == (n == 1 ? 1 : 0));
    CHECK(evaluate(failures[1].when, point) == (n < 0 || n > 2 ? 1 : 0));
  }
}

TEST_CASE("the code of each Include keeps to itself, and runs only where it is called for") {
  const ScopedGraph graph;
  ForeignCode code = new_code();
  const auto compiled = [&](const std::string& number, const char* body, Expr guard = 1.0) {
    const std::string helpers =
        "#ifndef R\n#define R " + number + "\n#endif\ntypedef struct Gas { double r; } Gas; enum { one = 1 };" +
        "static Gas gas; __attribute__((constructor)) static void fill(void) { gas.r = R*one; }";
    return result_of(code.compile(call_of({helpers.c_str(), body}), guard, 0), 0);
  };
  const std::array formulas{compiled("287", "return gas.r;"), compiled("461", "return gas.r;"),
                            compiled("1", "while (x < 1) x *= 2; return x;", symbol(0) > 0)};
  Point point;
  for (const int k : {0, 1, 2}) point.set(symbol(k), -1);
  const std::vector<double> values = evaluate(formulas, point);
  CHECK((values[0] == 287 && values[1] == 461 && std::isnan(values[2])));
}

TEST_CASE("a compiled function has slopes, also at the edge of its domain") {
  const ScopedGraph graph;
  const Expr value = result_of(new_code().compile(call_of({"", "return x < 0 ? NAN : erf(x)*y;"}), 1.0, 0), 0);
  Point point;
  for (const double x : {0.0, 0.5}) {
    for (const int k : {0, 1, 2}) point.set(symbol(k), k == 0 ? x : 3);
    CHECK(evaluate(derivative(value, symbol(0)), point) ==
          Approx(6 * std::exp(-x * x) / std::sqrt(M_PI)).epsilon(1e-8));
  }
}

}  // namespace
}  // namespace settle::foreign
