#include <catch2/catch.hpp>

#include "tests/common/flat_text.h"

namespace settle {

TEST_CASE("the outermost modification wins, and its names are looked up where it is written") {
  const FlatText flat(R"(
    model Store parameter Real feed = 1, k = 1; Real level = feed/k; end Store;
    model Linear extends Store(k = 2, feed = 4); end Linear;
    model Fast = Linear(k = 8);
    model M
      Fast fast, tuned(k = 5, feed = 10*k);
      extends Linear(feed = 6);
      Linear dotted(level.start = 3, level(min = 1));
    end M;)");
  CHECK(flat.value("level") == 3);
  CHECK(flat.value("fast.level") == 0.5);
  CHECK(flat.value("tuned.level") == 4);
  CHECK(flat.value("tuned.level", {"k=3"}) == 6);
  CHECK(flat.variable("dotted.level").start.is(3));
  CHECK(flat.variable("dotted.level").min.is(1));
  CHECK(flat.names()[4] == "feed");
}

TEST_CASE("a modification of an array of components is split, unless it is for each") {
  const FlatText flat(R"(
    model C parameter Real a[2], d; end C;
    model B C c[2]; end B;
    model M B b[2](c(each a = {1, 2}, d = [3, 4; 5, 6])); Real d[2, 2] = b.c.d, a[2] = b[2].c[1].a; end M;)");
  CHECK(flat.values("d") == std::vector<double>{3, 4, 5, 6});
  CHECK(flat.values("a") == std::vector<double>{1, 2});
}

TEST_CASE("a type's attributes and sizes reach each element") {
  const FlatText flat(R"(
    model M
      type Length = Real(unit = "m", min = 0);
      type Depth extends Length(start = 2); end Depth;
      type Pair = Depth[2](max = {7, 8});
      Pair p[2](nominal = [1, 2; 3, 4]) "pairs";
    end M;)");
  const Variable& last = flat.variable("p[2,1]");
  CHECK((last.min.is(0) && last.start.is(2) && last.max.is(7) && last.nominal.is(3)));
  REQUIRE(flat.model().declarations.size() == 1);
  CHECK(flat.model().declarations[0].unit == "m");
  CHECK(flat.model().declarations[0].description == "pairs");
}

TEST_CASE("a redeclaration keeps the constraining modifications and no others") {
  const FlatText flat(R"(
    partial model Law parameter Real k = 1, dp = 1; Real q; end Law;
    model Laminar extends Law; equation q = k*dp; end Laminar;
    model Turbulent extends Law; equation q = k*sqrt(dp); end Turbulent;
    model ByComponent replaceable Laminar law(dp = 100) constrainedby Law(k = 2, dp = 9); end ByComponent;
    model ByClass replaceable model Loss = Laminar(k = 5); Loss law(dp = 16); end ByClass;
    model ByElement extends ByComponent; redeclare Turbulent law; end ByElement;
    model M
      ByComponent a, b(redeclare Turbulent law), c(redeclare Turbulent law(k = 4));
      ByClass d, e(redeclare model Loss = Turbulent);
      ByElement f;
    end M;)");
  CHECK(flat.value("a.law.q") == 200);
  CHECK(flat.value("b.law.q") == 6);
  CHECK(flat.value("c.law.q") == 12);
  CHECK(flat.value("d.law.q") == 80);
  CHECK(flat.value("e.law.q") == 20);
  CHECK(flat.value("f.law.q") == 6);
}

TEST_CASE("a package's classes see its modified constants and its redeclared members") {
  const FlatText flat(R"(
    partial package Medium
      constant Real scale = 1;
      replaceable record State Real T; end State;
      replaceable partial function density input State s; output Real d; end density;
      function twice input State s; output Real d = 2*density(s); end twice;
    end Medium;
    package Water
      extends Medium(scale = 10);
      redeclare record extends State Real p; end State;
      redeclare function extends density algorithm d := scale*s.p/s.T; end density;
    end Water;
    model Tank replaceable package Fluid = Medium; Fluid.State s(T = 2, p = 6); Real d = Fluid.twice(s); end Tank;
    model M Tank a(redeclare package Fluid = Water), b(redeclare package Fluid = Water(scale = 100)); end M;)");
  CHECK(flat.value("a.d") == 60);
  CHECK(flat.value("b.d") == 600);
}

TEST_CASE("names are found through imports and enclosing classes, but a base does not see its heir") {
  const FlatText flat(R"(
    package Site
      constant Real g = 10;
      package Tools constant Real rho = 1000, air = 2; end Tools;
      package Extra constant Real margin = 0.5; end Extra;
      model Base Real seen = g; end Base;
      encapsulated model Dive
        import T = Site.Tools; import Site.Tools.{rho}; import Site.Extra.*;
        extends .Site.Base;
        constant Real g = 99;
        Real found = rho + T.air + margin + g + .Site.g;
      end Dive;
    end Site;)",
                      {}, "Site.Dive");
  CHECK(flat.model().name == "Site.Dive");
  CHECK(flat.value("seen") == 10);
  CHECK(flat.value("found") == 1111.5);
  CHECK(flat.role("g") == Role::constant);
}

TEST_CASE("outer means the nearest inner, and a missing one is added with a warning") {
  const std::string parts = R"(
    model Weather parameter Real T = 20; end Weather;
    model Body outer Weather weather; Real T = weather.T + 5; end Body;
    model Fridge inner Weather weather(T = 2); Body body; end Fridge;)";
  const FlatText flat(parts + "model M Body body; Fridge fridge; end M;");
  CHECK(flat.value("body.T", {"weather.T=30"}) == 35);
  CHECK(flat.value("fridge.body.T") == 7);
  CHECK(flat.warnings().size() == 1);
}

TEST_CASE("a class inherited twice counts once") {
  const FlatText flat(R"(
    model A Real x; equation x = 1; end A;
    model B extends A; end B;
    model M extends A; extends B; end M;)");
  CHECK(flat.equations() == Texts{"x = 1"});
  CHECK(flat.names() == Texts{"x"});
}

TEST_CASE("a record's value reaches its members") {
  const FlatText flat(R"(
    record Fluid Real density = 1000; Real heat; end Fluid;
    model M
      parameter Fluid water(heat = 4), oil = Fluid(heat = 2, density = 800), both[2] = {water, oil};
      Real capacity = sum(both.density .* both.heat);
    end M;)");
  CHECK(flat.value("capacity") == 5600);
  CHECK(flat.value("capacity", {"water.heat=1"}) == 2600);
}

TEST_CASE("flows sum to zero with the sign of their side, and an unconnected one is zero") {
  const std::string source = R"(
    connector Pin Real v; flow Real i; end Pin;
    model Part Pin p; end Part;
    model Box Pin p; Part a; equation connect(p, a.p); end Box;
    model M
      parameter Boolean more = false;
      Box box; Part b, loose, extra if more;
    equation
      connect(box.p, b.p);
      connect(b.p, extra.p);
    end M;)";
  CHECK(FlatText(source).equations() == Texts{"box.p.v = box.a.p.v", "box.a.p.i - box.p.i = 0", "box.p.v = b.p.v",
                                              "box.p.i + b.p.i = 0", "loose.p.i = 0"});
  CHECK(FlatText(source, {{"more", "true"}}).equations()[4] == "box.p.i + b.p.i + extra.p.i = 0");
}

TEST_CASE("a signal is determined by its source, whichever way the connection is written") {
  const FlatText flat(R"(
    connector In = input Boolean; connector Out = output Boolean;
    block Wire In u; Out y; equation connect(y, u); end Wire;
    model M In u; Wire w; equation connect(w.u, u); end M;)");
  CHECK(flat.equations() == Texts{"w.y = w.u", "w.u = u"});
  CHECK(flat.role("u") == Role::input);
  CHECK(flat.role("w.u") == Role::discrete);
}

TEST_CASE("the common part of the standard library is built in") {
  const FlatText flat(R"(
    model M
      import Modelica.Units.SI; import Modelica.Constants.pi;
      SI.Mass m = Modelica.Math.cos(pi) + Modelica.Math.asinh(-sinh(2)) + Modelica.Math.acosh(cosh(3));
      Real sigma = Modelica.Constants.sigma, angle = Modelica.Units.Conversions.to_deg(Modelica.Math.atan2(1, 1));
    end M;)");
  CHECK(flat.value("m") == Approx(0).margin(1e-12));
  CHECK(flat.value("sigma") == Approx(5.670374419e-8).epsilon(1e-9));
  CHECK(flat.value("angle") == Approx(45));
  CHECK(flat.model().declaration_of(flat.variable("m")).unit == "kg");
}

}  // namespace settle
