// Overconstrained and expandable connectors.
#include <algorithm>
#include <catch2/catch.hpp>

#include "tests/common/flat_text.h"

namespace settle {
namespace {

std::string with_phases(const std::string& body) {
  return R"(model M
  record Phase
    Real angle;
    function equalityConstraint
      input Phase a, b; output Real residue[0];
    algorithm
      assert(abs(a.angle - b.angle) < 1e-9, "out of phase");
    end equalityConstraint;
  end Phase;
  connector Pin Phase phase; end Pin;
  model Line
    Pin a, b; Boolean is_fed_at_a = Connections.rooted(a.phase);
  equation
    Connections.branch(a.phase, b.phase); b.phase.angle = a.phase.angle;
  end Line;
  model Source
    parameter Real angle = 1; Pin pin;
  equation
    Connections.root(pin.phase); pin.phase.angle = angle;
  end Source;
  model Spare
    parameter Integer priority; Pin pin; Boolean leads = Connections.isRoot(pin.phase);
  equation
    Connections.potentialRoot(pin.phase, priority);
    if Connections.isRoot(pin.phase) then pin.phase.angle = priority; end if;
  end Spare;
)" + body +
         " end M;";
}

std::string with_buses(const std::string& body) {
  return R"(model M
  expandable connector Bus Real unused; end Bus;
  connector Out = output Real;
  connector In = input Real;
  block Sender parameter Real k = 1; Out y = k; end Sender;
  block Receiver In u; end Receiver;
)" + body +
         " end M;";
}

bool is_balanced(const FlatText& flat) {
  const auto is_unknown = [&](const std::string& name) { return !is_given(flat.role(name)); };
  return std::ranges::count_if(flat.names(), is_unknown) == std::ssize(flat.model().equations);
}

}  // namespace

TEST_CASE("a ring of overconstrained connectors is cut once") {
  const FlatText flat(with_phases(R"(Source source; Line ring[3];
equation
  connect(source.pin, ring[1].a);
  for k in 1:3 loop connect(ring[k].b, ring[mod(k, 3) + 1].a); end for;)"));
  CHECK(is_balanced(flat));
  REQUIRE(flat.model().assertions.size() == 1);
  CHECK(flat.model().assertions[0].message == "out of phase");
}

TEST_CASE("two roots are parted, and must agree") {
  const FlatText flat(with_phases("Source a, b; equation connect(a.pin, b.pin);"));
  CHECK(is_balanced(flat));
  CHECK(flat.violated().empty());
  CHECK(flat.violated({"b.angle=2"}) == Texts{"out of phase"});
}

TEST_CASE("each island without a root takes its best potential one") {
  const FlatText flat(with_phases(R"(Source source; Spare spare[3](priority = {0, 7, 4}); Line line;
equation
  connect(source.pin, spare[1].pin); connect(spare[2].pin, line.a); connect(line.b, spare[3].pin);)"));
  CHECK(is_balanced(flat));
  CHECK(flat.value("spare[1].leads") == 0);
  CHECK(flat.value("spare[2].leads") == 0);
  CHECK(flat.value("spare[3].leads") == 1);
  CHECK(flat.value("line.is_fed_at_a") == 0);
}

TEST_CASE("a connection that is cut gives the residues of equalityConstraint") {
  const FlatText flat(R"(model M
  type Pair = Real[2];
  type Direction
    extends Pair;
    function equalityConstraint input Direction a, b; output Real residue[1] = {a[1] - b[2]}; end equalityConstraint;
  end Direction;
  connector C Direction d; end C;
  C p, q;
equation
  Connections.root(p.d); Connections.root(q.d); connect(p, q);
end M;)");
  CHECK(flat.equations() == Texts{"p.d[1] - q.d[2] = 0"});
}

TEST_CASE("connected buses share the signals that are connected in either") {
  const FlatText flat(with_buses(R"(
  model Plant Bus bus; Sender s(k = 4); equation connect(s.y, bus.inner_bus.speed); end Plant;
  model Control Bus bus; Receiver r; equation connect(bus.inner_bus.speed, r.u); end Control;
  Plant plant; Control control; Bus bus; Sender absent if false;
equation
  connect(control.bus, bus); connect(bus, plant.bus); connect(absent.y, bus.never);)"));
  CHECK(is_balanced(flat));
  CHECK_THAT(flat.names(),
             Catch::UnorderedEquals(Texts{"plant.s.k", "plant.s.y", "control.r.u", "plant.bus.inner_bus.speed",
                                          "control.bus.inner_bus.speed", "bus.inner_bus.speed"}));
}

TEST_CASE("an array in a bus grows to hold the elements that are connected") {
  const FlatText flat(with_buses(R"(Bus bus, other; Sender s[2](k = {5, 6}); Receiver r;
equation
  connect(other.x[3], r.u); connect(bus, other); connect(s[1].y, bus.x[1]); connect(s[2].y, bus.x[3]);)"));
  CHECK(is_balanced(flat));
  CHECK(flat.value("r.u") == 6);
  CHECK(flat.value("bus.x[1]") == 5);
}

TEST_CASE("a wrong use of these connectors is refused") {
  const auto [source, reason] = GENERATE(table<std::string, std::string>({
      {with_phases("Line line;"), "is connected to is a root"},
      {with_phases("Line l; equation Connections.root(l.a.phase); Connections.root(l.b.phase);"), "joins two roots"},
      {with_phases("Real x; equation Connections.root(x);"), "has a function 'equalityConstraint'"},
      {with_phases("Pin p; algorithm Connections.root(p.phase);"), "Connections.root() has no value"},
      {with_buses("Bus a, b; equation connect(a.x, b.y);"), "neither of these signals is declared"},
      {with_buses("Bus a; Real y = a.unused;"), "no connect equation names it"},
      {with_buses("connector C Real x; end C; Bus a; C c; equation connect(a, c);"), "only to another"},
      {with_buses("Bus a; Sender s, t; equation connect(s.y, a.x); connect(t.y, a.x);"), "two sources"},
  }));
  CAPTURE(source);
  const Texts errors = errors_of(source);
  REQUIRE(!errors.empty());
  CHECK_THAT(errors[0], Catch::Contains(reason));
}

}  // namespace settle
