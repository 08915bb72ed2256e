#pragma once
// Seeded plants of the kinds that invariant sets are for. Each has the states x[1..n], the uncertain numbers p and q
// from 0.95 to 1.05, the input u from 0 to 1, and an assertion that x[1] stays below `limit`.
#include <random>
#include <string>

#include "runtime/support/text.h"

namespace settle {

class PlantDrawer {
 public:
  explicit PlantDrawer(std::uint64_t seed) : random_(seed) {}

  /// Conduction, streams and square roots in a random tree.
  std::string network(bool has_loop) {
    const int count = 2 + below(8);
    std::vector<std::string> rates(count + 1, "0");
    for (int k = 2; k <= count; ++k) {
      const int other = 1 + below(k - 1);
      const std::string drop = concat("(x[", other, "] - x[", k, "])");
      std::string flow = concat(number(0.2, 2), "*p*", drop);
      if (k == 2 && has_loop) {
        declarations_ += "Real f(start = 0.1);";
        equations_ += concat("f*abs(f) + 0.5*q*f = ", drop, ";");
        flow = "f";
      }
      rates[other] += concat(" - ", flow);
      rates[k] += concat(" + ", flow);
      if (below(3) == 0) rates[k] += concat(" + q*x[", other, "] - q*x[", k, "]");
    }
    rates[1 + below(count)] += concat(" + ", number(0.5, 2), "*u");
    for (int k = 1; k <= count; ++k) {
      const std::string loss = below(2) == 0 ? concat("sqrt(max(x[", k, "], 0) + 0.01) - 0.1") : concat("x[", k, "]");
      add_state(k, number(0, 2), concat(number(0.3, 3), "*(", rates[k], " - ", number(0.1, 1), "*(", loss, "))"));
    }
    return model(count);
  }

  /// A row of rooms, each with a heater that lags and a thermostat.
  std::string rooms(int count, bool is_sampled = false) {
    for (int room = 0; room < count; ++room) {
      const int air = 1 + 2 * room;
      const int next = 1 + 2 * ((room + 1) % count);
      declarations_ += concat("Boolean on", room, "(start = true, fixed = true);");
      equations_ += is_sampled
                        ? concat("when sample(", number(0, 0.5), ", ", number(0.1, 0.4), ") then on", room, " = x[",
                                 air, "] < 2; end when;")
                        : concat("when x[", air, "] > ", number(2, 2.5), " then on", room, " = false; elsewhen x[", air,
                                 "] < ", number(1.2, 1.8), " then on", room, " = true; end when;");
      add_state(air, number(0, 2),
                concat("x[", air + 1, "] - ", number(0.2, 0.4), "*q*(x[", air, "] - u) + 0.1*(x[", next, "] - x[", air,
                       "])"));
      add_state(air + 1, 0,
                concat(number(2, 6), "*((if on", room, " then ", number(1, 1.5), "*p else 0) - x[", air + 1, "])"));
    }
    return model(2 * count);
  }

  /// Masses on springs, of which the first hardens. Its force may need a loop.
  std::string masses() {
    const int count = 1 + below(2);
    declarations_ += "Real f;";
    equations_ += concat(below(2) == 0 ? "f + 0.01*f^3" : "f", " = ", number(2, 4), "*p*x[1] + 0.02*x[1]^3;");
    const std::string link = count == 1 ? "0" : concat(number(1, 2), "*(x[3] - x[1])");
    for (int k = 1; k < 2 * count; k += 2) {
      add_state(k, number(-0.5, 0.5), concat("x[", k + 1, "]"));
      add_state(k + 1, number(-0.5, 0.5),
                concat(k == 1 ? concat(link, " - f + ", number(0, 0.5), "*u") : "-" + link, " - ", number(0.8, 1.5),
                       "*q*x[", k + 1, "]"));
    }
    return model(2 * count);
  }

  /// Two lags under PI control, with a disturbance that is a function of time or the input.
  std::string control_loop() {
    const std::string load = below(2) == 0 ? "u" : below(2) == 0 ? "sin(time)" : "exp(-time)";
    add_state(1, 0, concat(number(1, 2), "*(x[2] - x[1])"));
    add_state(2, 0, concat("p*(", number(1, 2), "*(1 - x[1]) + x[3]) - q*x[2] + 0.1*", load));
    add_state(3, 0, concat(number(0.5, 1), "*(1 - x[1])"));
    return model(3);
  }

  /// The same with a sampled controller, and no disturbance.
  std::string sampled_loop() {
    declarations_ += "discrete Real sum(start = 0, fixed = true), drive(start = 0, fixed = true);";
    equations_ += concat("when sample(", number(0, 0.3), ", ", number(0.2, 0.4), ") then sum = pre(sum) + ",
                         number(0.1, 0.2), "*(1 - x[1]); drive = 1 - x[1] + sum; end when;");
    add_state(1, 0, concat(number(1, 2), "*(x[2] - x[1])"));
    add_state(2, 0, "p*drive - q*x[2]");
    return model(2);
  }

  int below(int count) { return static_cast<int>(random_() % count); }
  double number(double low, double high) { return std::round(100 * low + (high - low) * below(101)) / 100; }

 private:
  void add_state(int k, double start, const std::string& rate) {
    starts_.push_back(concat(start));
    equations_ += concat("der(x[", k, "]) = ", rate, ";\n");
  }

  [[nodiscard]] std::string model(int count) const {
    return concat("model M parameter Real p = Settle.between(0.95, 1.05), q = Settle.between(0.95, 1.05), limit = 1e6;",
                  "input Real u(min = 0, max = 1, start = 0.5); Real x[", count, "](start = {", join(starts_, ", "),
                  "}, each fixed = true);\n", declarations_, "\nequation\n", equations_,
                  "assert(x[1] < limit, \"too high\"); end M;");
  }

  std::mt19937_64 random_;
  std::string declarations_;
  std::string equations_;
  std::vector<std::string> starts_;
};

}  // namespace settle
