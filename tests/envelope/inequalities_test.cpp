#include "runtime/envelope/inequalities.h"

#include <catch2/catch.hpp>
#include <cmath>

#include "runtime/simulate/simulation.h"
#include "tests/common/flat_text.h"
#include "tests/common/simulated.h"

namespace settle {
namespace {

/// The envelope of some variables, at eight even intervals.
class Proof {
 public:
  Proof(const std::string& body, const Texts& names, double stop, const Texts& ranges = {})
      : flat_("model M " + body + " end M;") {
    for (int k = 0; k <= 8; ++k) times_.push_back(stop * k / 8);
    for (const std::string& name : names) variables_.push_back(flat_.symbol_of(name));
    const UncertainModel model =
        make_uncertain_model(flat_.model(), parse_settings(flat_.model(), ranges), variables_, 0);
    std::vector<Interval> numbers;
    numbers.reserve(model.numbers.size());
    for (const Uncertainty& number : model.numbers) numbers.push_back(number.range);
    result = DifferentialInequalities(model).enclose({numbers, times_, [] { return false; }});
  }

  [[nodiscard]] Interval last(int output = 0) const {
    INFO(result.obstacle << " at " << result.reached);
    REQUIRE(result.at_times.size() == times_.size());
    return result.at_times.back()[output];
  }

  [[nodiscard]] Interval ever(int output) const {
    Interval range = last(output);
    for (const std::vector<Interval>& ranges : result.between_times) range = hull(range, ranges[output]);
    return range;
  }

  /// As far as the proof goes, at the times and between them.
  void check_holds_simulation(const Texts& settings = {}) const {
    constexpr std::size_t finer = 7;
    std::vector<double> times;
    for (std::size_t k = 0; k <= 8 * finer; ++k) times.push_back(times_.back() * static_cast<double>(k) / (8 * finer));
    std::size_t row = 0;
    const auto observe = [&](double time, const Point& point) {
      const auto& lists = row % finer == 0 ? result.at_times : result.between_times;
      for (std::size_t k = 0; k < variables_.size() && row / finer < lists.size(); ++k) {
        const Interval range = lists[row / finer][k];
        INFO("output " << k << " at " << time << ": " << point[variables_[k]] << " in " << range.low() << ".."
                       << range.high());
        CHECK((range + Interval::around_zero(1e-6)).contains(point[variables_[k]]));
      }
      ++row;
    };
    CHECK(simulate_model(flat_.model(), parse_settings(flat_.model(), settings), {times, 1e-9}, observe).time ==
          times.back());
  }

  Enclosure result;

 private:
  FlatText flat_;
  std::vector<double> times_;
  std::vector<Expr> variables_;
};

void check_tight(Interval range, double low, double high, double ratio) {
  CHECK(range.low() <= low);
  CHECK(range.high() >= high);
  CHECK(range.width() <= ratio * (high - low));
}

TEST_CASE("faces follow a bounded input") {
  const Proof proof("input Real u(min = -1, max = 2); Real x(start = 0, fixed = true); equation der(x) = u - x;", {"x"},
                    3);
  check_tight(proof.last(), std::exp(-3) - 1, 2 - 2 * std::exp(-3), 1.01);
}

TEST_CASE("faces bound a draining tank, which never passes empty") {
  const std::string tank = R"(parameter Real c = Settle.between(0.3, 0.4);
    Real h(min = 0, start = Settle.between(3.9, 4.1), fixed = true); equation der(h) = -c*sqrt(max(h, 0));)";
  check_tight(Proof(tank, {"h"}, 8).last(), std::pow(std::sqrt(3.9) - 1.6, 2), std::pow(std::sqrt(4.1) - 1.2, 2), 1.01);
  const Proof emptied(tank, {"h"}, 16);
  CHECK(emptied.last().high() < 0.001);
  CHECK(emptied.ever(1).is(1));
}

TEST_CASE("faces hold every solution where there are several") {
  const Proof proof("Real x(start = 0, fixed = true); equation der(x) = 2*sqrt(abs(x));", {"x"}, 1);
  CHECK(proof.last().contains(Interval::enclosing(0, 1)));
}

TEST_CASE("faces keep the sign of tanks that start empty") {
  const Proof proof(
      R"(parameter Real c = 0.25; Real a(min = 0, start = 0, fixed = true), b(min = 0, start = 0, fixed = true);
    equation der(a) = 1 - c*(a - b); der(b) = c*(a - b) - 0.1*b;)",
      {"a", "b"}, 20, {"c=0.2:0.3"});
  CHECK(proof.ever(1).low() == 0);
  for (const char* setting : {"c=0.2", "c=0.3"}) proof.check_holds_simulation({setting});
}

TEST_CASE("faces take a band at its edges") {
  const Proof proof(R"(Real h(start = 1, fixed = true);
    equation der(h) = 0.7 - Settle.increasing(0.35*sqrt(h), 0.3*sqrt(h), 0.4*sqrt(h));)",
                    {"h"}, 80);
  check_tight(proof.last(), 3.06231706, 5.42390102, 1.01);
}

TEST_CASE("faces give up on an escape and on a rotation") {
  const Proof escape("Real x(start = Settle.between(0.9, 1.1), fixed = true); equation der(x) = x^2;", {"x"}, 2);
  CHECK(escape.result.reached < 1 / 1.1);
  CHECK(escape.result.reached > 0.85);
  const Proof rotation(R"(Real x(start = Settle.between(0.9, 1.1), fixed = true), y(start = 0, fixed = true);
    equation der(x) = y; der(y) = -x;)",
                       {"x", "y"}, 60);
  CHECK_THAT(rotation.result.obstacle, Catch::Contains("too wide"));
  rotation.check_holds_simulation();
}

TEST_CASE("faces follow the branch of a loop") {
  const Proof proof(R"(parameter Real p = 1; Real x(start = 2, fixed = true), z(start = -2);
    equation z^2 + 0.1*sin(z) = x + p; der(x) = z + 1;)",
                    {"x", "z"}, 2, {"p=0.9:1.1"});
  CHECK(proof.last(1).high() < 0);
  CHECK(proof.last(1).width() < 0.3);
  for (const char* setting : {"p=0.9", "p=1.1"}) proof.check_holds_simulation({setting});
}

TEST_CASE("modes keep an on/off tank between its marks") {
  const std::string tank = R"(parameter Real c = 0.35; input Boolean open(start = true);
    Boolean feed(start = false, fixed = true); Real h(start = 9, fixed = true);
    equation 10*der(h) = (if feed then 1 else 0) - (if open then c*sqrt(h) else 0);
    when h <= 4 then feed = true; elsewhen h >= 9 then feed = false; end when;
    assert(h >= 4, "low"); assert(h <= 9, "high");)";
  const Proof proof(tank, {"h", "feed"}, 400, {"c=0.3:0.4"});
  CHECK(proof.ever(0) == Interval::enclosing(4, 9));
  CHECK(proof.ever(2).is(1));
  CHECK(proof.ever(3).is(1));
  for (const char* setting : {"c=0.3", "c=0.4"}) proof.check_holds_simulation({setting});
  CHECK(may_fail(Proof(tank, {"h"}, 400, {"c=0.3:0.6"}).ever(1)));
}

TEST_CASE("modes follow a bouncing ball until the bounces pile up") {
  const std::string ball =
      R"(Real h(start = 5, fixed = true), v(start = 0, fixed = true); Integer n(start = 0, fixed = true);
    equation der(h) = v; der(v) = -10; when h < 0 then reinit(v, -0.5*pre(v)); n = pre(n) + 1; end when;)";
  const Proof proof(ball, {"h", "v", "n"}, 2.3);
  CHECK(proof.last(0).width() < 0.1);
  CHECK(proof.last(2).is(2));
  proof.check_holds_simulation();
  CHECK(Proof(ball, {"h"}, 4).result.reached < 3);
}

TEST_CASE("modes follow a sampled controller") {
  const Proof proof(R"(parameter Real k = 1; Real x(start = 1, fixed = true); discrete Real u(start = 0, fixed = true);
    Integer n(start = 0, fixed = true);
    equation der(x) = u - x; when sample(0, 0.1) then u = k*(2 - x); n = pre(n) + 1; end when;)",
                    {"x", "u", "n"}, 2.05, {"k=0.4:0.5"});
  CHECK(proof.last(0).width() < 0.2);
  CHECK(proof.last(2).is(21));
  for (const char* setting : {"k=0.4", "k=0.5"}) proof.check_holds_simulation({setting});
}

TEST_CASE("an input can move behaviours between modes at any moment") {
  const Proof proof(R"(input Boolean go; Boolean on(start = false, fixed = true); Real x(start = 0, fixed = true);
    equation der(x) = if on then 1 else -2; when go then on = not pre(on); end when;)",
                    {"x"}, 1);
  check_tight(proof.last(), -2, 1, 1.001);
}

TEST_CASE("a condition that holds an input can also be changed by the flow") {
  const Proof proof(R"(input Real u(min = 1, max = 2, start = 1); Real x(start = 1, fixed = true);
    Boolean low(start = false, fixed = true); equation der(x) = -1; when x*u < 0 then low = true; end when;)",
                    {"low"}, 1.9);
  CHECK(proof.last().is(1));
}

TEST_CASE("modes hold a motion that slides along a border") {
  const Proof proof(R"(Real x(start = 1, fixed = true), y(start = 0, fixed = true); Boolean above = x > 0;
    Integer seen(start = 0, fixed = true);
    equation der(x) = if above then -1 else 1; der(y) = if above then 0 else 2; when above then seen = 1; end when;)",
                    {"x", "y"}, 2);
  CHECK(proof.last(0).magnitude() < 0.01);
  CHECK(proof.last(1).contains(1.0));
}

TEST_CASE("modes need no states, and hold both sides of an event at a reported time") {
  const Proof proof(R"(discrete Real y(start = 0, fixed = true); Real z = y*time;
    equation when time >= 1 then y = 3; elsewhen time > 1.6 then y = pre(y) + 1; end when;)",
                    {"y", "z"}, 2);
  CHECK(proof.last().is(4));
  CHECK(proof.result.at_times[4][0] == Interval::enclosing(0, 3));
  proof.check_holds_simulation();
}

TEST_CASE("modes hold a loop whose equations change in an event") {
  const Proof proof(
      R"(parameter Real p = 1; Real x(start = 0, fixed = true), z(start = 1); Boolean on(start = false, fixed = true);
    equation z + 0.2*tanh(z) = (if on then -p else p) - 0.1*x; der(x) = z;
    when x > 1 then on = true; elsewhen x < 0.5 then on = false; end when;)",
      {"x", "z"}, 3, {"p=0.99:1.01"});
  CHECK(proof.last().width() < 0.3);
  for (const char* setting : {"p=0.99", "p=1.01"}) proof.check_holds_simulation({setting});
}

TEST_CASE("conditions that change together make one event") {
  const Proof proof(R"(Real x(start = 0, fixed = true); Integer n(start = 0, fixed = true);
    equation der(x) = 1; when {x > 1, 2*x > 2} then n = pre(n) + 1; assert(x < 0.5, "late"); end when;)",
                    {"n"}, 1.9);
  CHECK(proof.last().contains(1.0));
  CHECK(may_fail(proof.ever(1)));
}

}  // namespace
}  // namespace settle
