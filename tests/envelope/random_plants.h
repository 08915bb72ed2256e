#pragma once
// Plants with the uncertain numbers a and b, whose other numbers are drawn at random. Each kind needs one method.
#include <array>
#include <random>
#include <string>

#include "runtime/support/text.h"

namespace settle {

class RandomPlants {
 public:
  explicit RandomPlants(std::uint64_t seed) : random_(seed) {}

  static constexpr int kind_count = 10;

  /// The body of a model. Its behaviours are for a and b around 1, up to time 6.
  std::string body(int kind) {
    constexpr std::array makers{&RandomPlants::sampled,  &RandomPlants::thermostat, &RandomPlants::bouncing,
                                &RandomPlants::switched, &RandomPlants::limited,    &RandomPlants::reactions,
                                &RandomPlants::chain,    &RandomPlants::coupled,    &RandomPlants::crank,
                                &RandomPlants::counted};
    return "parameter Real a = 1, b = 1; " + (this->*makers.at(kind))();
  }

 private:
  double number(double low, double high) {
    return std::round(100 * std::uniform_real_distribution(low, high)(random_)) / 100;
  }
  bool toss() { return random_() % 2 == 0; }

  std::string clipped(const std::string& x, double limit) {
    return toss() ? concat("min(", limit, ", max(0, ", x, "))")
                  : concat("(if ", x, " > ", limit, " then ", limit, " elseif ", x, " < 0 then 0 else ", x, ")");
  }

  std::string sampled() {
    const double period = number(0.1, 0.5);
    return concat(
        "Real x(start = 0), y(start = 0); discrete Real sum(start = 0), u(start = 0), wish(start = 0), seen(start = "
        "0);",
        "equation a*der(x) = 2*b*u - x; der(y) = x - y;"
        "when sample(",
        number(0, 0.3), ", ", period, ") then seen = y; wish = 1 - y + pre(sum) - (seen - pre(seen));",
        " u = ", clipped("wish", number(0.6, 1.2)), "; sum = pre(sum) + ", period / 4,
        "*(1 - y + u - wish); end when;");
  }

  std::string thermostat() {
    const std::string rule = toss() ? "when y > 1.1 then on = false; elsewhen y < 0.9 then on = true; end when;"
                                    : "on = y < 0.9 or pre(on) and y < 1.1;";
    return concat("Real x(start = 1), y(start = 1); Boolean on(start = true); equation ",
                  toss() ? 0.002 : number(0.1, 0.5), "*der(x) = (if on then ", number(1.8, 2.5), "*a else 0) - x; ",
                  number(1, 3), "*der(y) = x - b*y^2; ", rule);
  }

  std::string bouncing() {
    return concat("Real h(start = ", number(3, 6),
                  "*a), v(start = 0), push; equation der(h) = v; der(v) = push; push = -2 - 0.05*v;",
                  "when h < 0 then reinit(v, -", number(0.7, 0.9), "*b*pre(v) + 0.01*pre(push)); end when;");
  }

  std::string switched() {
    const double period = number(0.2, 0.6);
    const std::string rule = toss() ? concat("on = mod(time, ", period, ") < ", period, "*0.4*b;")
                                    : concat("when sample(0, ", period, ") then on = true; elsewhen sample(", period,
                                             "/2, ", period, ") then on = false; end when;");
    return concat("Real i(start = 0), v(start = 0); Boolean on(start = true); discrete Real read(start = 0); equation ",
                  rule, "a*der(i) = (if on then 3 else 0) - v; der(v) = i - v*(if time >= ", period,
                  "*5 then 2 else 1);", "when sample(0, 3*", period, ") then read = v; end when;");
  }

  std::string limited() {
    return concat("Real x(start = 0), sum(start = 0), u, r; equation r = if time < ", number(2, 4), " then 1 else ",
                  number(0.3, 0.8), "; u = ", clipped("3*(r - x) + sum", number(1.3, 2)),
                  "; a*der(x) = b*u - x; der(sum) = r - x;");
  }

  std::string reactions() {
    const double fast = std::pow(10, number(2, 5));
    return concat("Real s(start = 2), e(start = a/2), c(start = 0), p(start = 0), binding; equation binding = ", fast,
                  "*(b*s*e - ", number(0.5, 2), "*c); der(s) = -binding; der(e) = c - binding; der(c) = binding - c;",
                  "der(p) = c - p/(", number(0.5, 2), " + p);");
  }

  std::string chain() {
    return concat(
        "parameter Integer n = 6; Real x[n](each start = 1), q[n + 1]; equation q[1] = 5*(2*b - x[1]); q[n + 1] = "
        "sqrt(x[n]);",
        "for k in 2:n loop q[k] = ", number(10, 200), "*a*(x[k - 1] - x[k]); end for;",
        "for k in 1:n loop der(x[k]) = q[k] - q[k + 1]; end for;");
  }

  std::string coupled() {
    return concat(
        "Real x(start = 1), y(start = 0.5), p(start = 2), f(start = 1), g(start = 1), spill; equation p = 4*a - (f + "
        "g)^2/2;",
        "f*abs(f) = p - x; g*abs(g) = b*(p - y); spill = if f < ", number(0.8, 1), " then 0.2 else 0;",
        "2*der(x) = f - x/2 - spill; ", number(1, 3), "*der(y) = g - y;");
  }

  std::string crank() {
    return concat(
        "Real phi(start = 0.3, fixed = true, stateSelect = StateSelect.prefer), s, v, force;",
        "Real w(start = 0, fixed = true, stateSelect = StateSelect.prefer); equation der(phi) = w; der(s) = v;",
        "s = ", number(0.2, 0.5), "*sin(phi); a*der(v) = force - v; der(w) = b - w - 0.3*force*cos(phi);");
  }

  std::string counted() {
    return concat(
        "Real x(start = 0), y(start = 0); Integer n(start = 0); discrete Real last(start = 0); equation der(x) = a - "
        "x/4;",
        "der(y) = b*n - y; when x > ", number(0.8, 1.5),
        " + pre(last)/20 then reinit(x, 0); n = pre(n) + 1; last = time; end when;");
  }

  std::mt19937_64 random_;
};

}  // namespace settle
