// What libraries of fluid properties do in their functions: iterate, declare derivatives, and word errors.
#include <catch2/catch.hpp>
#include <cmath>

#include "runtime/expression/differentiate.h"
#include "runtime/expression/tape.h"
#include "runtime/model/given_values.h"
#include "runtime/model/settings.h"
#include "runtime/support/text.h"
#include "tests/common/flat_text.h"

namespace settle {
namespace {

/// The y with a*y^3 = x.
std::string root_by_bisection(const std::string& annotation) {
  return concat(R"(
    function root input Real x, a; output Real y;
    protected Real low = 0, high = 10;
    algorithm
      while high - low > 1e-14 loop
        y := (low + high)/2;
        if a*y^3 > x then high := y; else low := y; end if;
      end while;
    annotation()",
                annotation, R"();
    end root;
    function cube input Real y, a; output Real x; algorithm x := a*y^3; end cube;
    function root_rate input Real x, a, dx, da; output Real dy; algorithm dy := root(x, a)/3*(dx/x - da/a); end root_rate;
    function rate_by_x input Real x, a, dx; output Real dy; algorithm dy := root(x, a)/3*dx/x; end rate_by_x;)");
}

/// At x = 16 and a = 2: the root, its slopes by x and by a, and its second slope by x.
std::vector<double> root_and_slopes(const std::string& annotation) {
  const ScopedGraph graph;
  Library library;
  library.add_source("M.mo", root_by_bisection(annotation) + "model M input Real x, a; Real y = root(x, a); end M;");
  const FlatModel model = flatten(library, "M", {}, Calls::kept).model;
  const Expr y = model.equations.at(0).right;
  const Expr by_x = derivative(y, symbol(0));
  return evaluate(std::vector{y, by_x, derivative(y, symbol(1)), derivative(by_x, symbol(0))},
                  given_values(model, parse_settings(model, Texts{"x=16", "a=2"})));
}

const std::string complaints = R"(
  function complain input String text; algorithm assert(false, text); end complain;
  function described input Real x; output String text; algorithm text := "x is " + String(x); end described;
  function checked input Real x; output Real y = x;
  algorithm if x < 0 then complain(described(x) + ", below " + String(0)); end if; end checked;)";

}  // namespace

TEST_CASE("an iteration has the slopes that its function declares") {
  const std::string annotation = GENERATE("derivative = root_rate", "inverse(x = cube(y, a))",
                                          "derivative(order = 2) = cube, derivative = root_rate");
  CAPTURE(annotation);
  CHECK_THAT(root_and_slopes(annotation), Catch::Approx(std::vector{2.0, 1.0 / 24, -1.0 / 3, -1.0 / 576}));
}

TEST_CASE("a derivative need not cover every input") {
  const std::vector<double> found = root_and_slopes("derivative(noDerivative = a) = rate_by_x");
  CHECK(found[1] == Approx(1.0 / 24));
  CHECK(found[2] == 0);
}

TEST_CASE("an annotation that makes no sense leaves the function as it is") {
  CHECK(root_and_slopes(GENERATE("derivative = missing", "derivative = cube", "inverse(q = 1)"))[0] == Approx(2));
}

TEST_CASE("a number that is known only at run time passes through functions into a message") {
  const FlatText flat(complaints + "model M input Real u; Real y = checked(u); end M;");
  CHECK(flat.violated({"u=1"}).empty());
  CHECK(flat.violated({"u=-1"}) == Texts{"x is {x}, below 0"});
}

TEST_CASE("a parameter that only a message shows stays settable") {
  const FlatText flat(complaints + R"(model M parameter Real p = 1;
    equation if time > 1 then complain("p is " + String(p)); end if; end M;)");
  CHECK(flat.role("p") == Role::parameter);
}

TEST_CASE("nothing but a message may read such a String") {
  const std::string use = GENERATE(R"(described(u) == "x is 1")", R"(described(u) < "y")");
  const Texts errors = errors_of(concat(complaints, "model M input Real u; Boolean b = ", use, "; end M;"));
  REQUIRE(errors.size() == 1);
  CHECK_THAT(errors[0], Catch::Contains("not supported: a String that is known only at run time"));
}

TEST_CASE("a long table gives each of its rows") {
  const FlatText flat(R"(
    function row input Integer k; output Real y[2];
    protected constant Real table[101, 2] = {{i^2, -i} for i in 1:101};
    algorithm y := table[k, :]; end row;
    model M input Integer k(start = 1); Real y[2] = row(k); end M;)");
  for (int k = 1; k <= 101; ++k) {
    CHECK(flat.value("y[1]", {concat("k=", k)}) == k * k);
    CHECK(flat.value("y[2]", {concat("k=", k)}) == -k);
  }
  CHECK(flat.violated({"k=102"}).size() == 1);
}

TEST_CASE("an outer parameter without an inner has the value of its declaration") {
  const FlatText flat(
      "model Gauge outer parameter Real scale = 3; Real y = 2*scale; end Gauge; model M Gauge a, b; end M;");
  CHECK(flat.value("b.y") == 6);
  CHECK(flat.warnings().size() == 1);
}

}  // namespace settle
