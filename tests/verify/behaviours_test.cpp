#include <catch2/catch.hpp>
#include <random>
#include <set>

#include "runtime/simulate/simulation.h"
#include "runtime/verify/verification.h"
#include "tests/common/flat_text.h"
#include "tests/common/simulated.h"

namespace settle::verifying {
namespace {

// Each state x has its rate in the variable x_rate.
constexpr std::array models{
    R"(model Tank
      parameter Real c = 0.4; input Boolean outlet(start = true);
      Real h(start = 9, fixed = true); Real h_rate = (if inlet then 1 else 0) - (if outlet then c*sqrt(h) else 0);
      Boolean inlet(start = false, fixed = true);
    equation
      der(h) = h_rate;
      when h <= 4 then inlet = true; elsewhen h >= 9 then inlet = false; end when;
    end Tank;)",
    R"(model Cascade
      parameter Real c = 0.4; input Boolean feed(start = true);
      Real a(start = 0, fixed = true); Real a_rate = (if feed then 1 else 0) - c*a;
      Real b(start = 1, fixed = true); Real b_rate = c*a - b;
    equation
      der(a) = a_rate; der(b) = b_rate;
    end Cascade;)",
    R"(model Spring
      parameter Real c = 0.4;
      Real x(start = 1, fixed = true); Real x_rate = v;
      Real v(start = 0, fixed = true); Real v_rate = -x - c*v;
      Real energy = x^2 + v^2;
    equation
      der(x) = x_rate; der(v) = v_rate;
    end Spring;)",
    R"(model Batch
      parameter Real c = 0.4; input Boolean fast(start = false);
      Real h(start = 0, fixed = true); Real h_rate = if fast then 1 else c - 0.3*h;
    equation
      der(h) = h_rate;
      when h >= 1.5 then reinit(h, c); end when;
    end Batch;)",
    R"(model Pump
      parameter Real c = 0.4; input Boolean outlet(start = true);
      Real h(start = 1, fixed = true); Real h_rate = q - (if outlet then 0.3*sqrt(h) else 0);
      Real q(start = 0, fixed = true); Real q_rate = ((if on then 1 else 0) - q)/c;
      Boolean on(start = true, fixed = true);
    equation
      der(h) = h_rate; der(q) = q_rate;
      when h >= 3 then on = false; elsewhen h <= 1 then on = true; end when;
    end Pump;)",
    R"(model Shift
      parameter Real c = 0.4;
      Real h(start = 0, fixed = true); Real h_rate = if heating then c else -0.1*h;
      Boolean heating(start = true, fixed = true);
    equation
      der(h) = h_rate;
      when time >= 5.05 then heating = false; elsewhen time >= 20.05 then heating = true; end when;
    end Shift;)"};

/// Keeps the states in which a path that fits the behaviour so far can end.
class Follower {
 public:
  Follower(const FlatText& text, const Verification& result, double number)
      : text_(text), model_(result.model), states_(result.graph.states), number_(number) {}

  bool follow(const Point& now) {
    if (!before_) {
      for (std::size_t k = 0; k < states_.size(); ++k) {
        if (states_[k].is_first) ends_.insert(static_cast<int>(k));
      }
    }
    const std::set<int> ends_before = ends_;
    const Point before = before_.value_or(now);
    for (std::vector<int> pending(ends_.begin(), ends_.end()); !pending.empty();) {
      const QualitativeState& state = states_[pending.back()];
      pending.pop_back();
      for (const int next : state.successors) {
        if (is_on_the_way(states_[next], before, now) && ends_.insert(next).second) pending.push_back(next);
      }
    }
    std::erase_if(ends_, [&](int state) { return !fits(states_[state], now); });
    // A state that has been the only one possible for some steps must be able to last that long.
    steps_alone_ = ends_.size() == 1 && ends_ == ends_before && !states_[*ends_.begin()].repeats ? steps_alone_ + 1 : 0;
    if (steps_alone_ > 0 && model_.inputs.empty())
      CHECK(0.1 * (steps_alone_ - 1) <= states_[*ends_.begin()].duration.high());
    before_ = now;
    return !ends_.empty();
  }

 private:
  [[nodiscard]] bool is_on_the_way(const QualitativeState& state, const Point& before, const Point& now) const {
    return std::ranges::all_of(model_.states, [&](Expr x) {
      const Interval passed = hull(Interval(before[x]), Interval(now[x])) + Interval::around_zero(0.2);
      const Interval range = state.values[std::ranges::find(model_.variables, x) - model_.variables.begin()];
      return !intersection(passed, range).is_empty();
    });
  }

  [[nodiscard]] bool fits(const QualitativeState& state, const Point& now) const {
    constexpr double error = 1e-6;
    for (std::size_t k = 0; k < state.values.size(); ++k) {
      if (!(state.values[k] + Interval::around_zero(error)).contains(now[model_.variables[k]])) return false;
    }
    for (std::size_t k = 0; k < state.directions.size(); ++k) {
      const double rate = now[text_.symbol_of(name_of(text_.model(), model_.states[k]) + "_rate")];
      if (std::abs(rate) > error && rate * state.directions[k] <= 0) return false;
    }
    return state.numbers[0].contains(number_);
  }

  const FlatText& text_;
  const UncertainModel& model_;
  const std::vector<QualitativeState>& states_;
  double number_;
  std::optional<Point> before_;
  std::set<int> ends_;
  int steps_alone_ = 0;
};

TEST_CASE("every simulated behaviour is a path in the graph") {
  const FlatText text(GENERATE(from_range(models)));
  const FlatModel& model = text.model();
  const Expr number = text.symbol_of("c");
  const auto variables = symbols_where(model, [](Role role) { return role >= Role::input; });
  const Verification result = verify(model, {{number, 0.3, 0.6}}, variables, 0, 600, {}, {.parts = GENERATE(0, 2)});
  REQUIRE(result.graph.obstacle.empty());

  std::vector<double> times(401);
  for (std::size_t k = 0; k < times.size(); ++k) times[k] = 0.1 * static_cast<double>(k);
  std::mt19937 random(9);
  const auto share = [&] { return static_cast<double>(random() % 1001) / 1000; };
  for (int run = 0; run < 20; ++run) {
    const double value = 0.3 + 0.29 * share();
    std::vector<InputChange> changes(result.model.inputs.empty() ? 0 : run);
    double time = 0;
    for (InputChange& change : changes) {
      time += 0.01 + 35 * share() / run;
      change = {time, result.model.inputs[0].source, share() < 0.5 ? 0.0 : 1.0};
    }
    Follower follower(text, result, value);
    std::size_t found = 0;
    const auto observe = [&](double, const Point& point) { found += follower.follow(point) ? 1 : 0; };
    std::ignore = simulate_model(model, {{number, value, value}}, {times, 1e-9, changes}, observe);
    INFO(model.name << " with c = " << value << " in run " << run);
    CHECK(found == times.size());
  }
}

}  // namespace
}  // namespace settle::verifying
