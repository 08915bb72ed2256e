// Välisuo (1994), section 5. The report does not print its steam polynomials, so figures agree to about 0.1 %.
#include "tests/papers/valisuo.h"

namespace settle::testing {
namespace {

class Feedwater : public Valisuo {
 public:
  /// The drum of Table 46, whose pressure holds.
  [[nodiscard]] nlohmann::json heater(Command known) const {
    known.insert(known.end(), {"--model", "Feedwater.Heater", "--transient", "--given", "drum.p=20", "--given",
                               "drum.x=0.65", "--given", "der(drum.p)=0"});
    return ranges("Feedwater.mo", std::move(known));
  }

  [[nodiscard]] nlohmann::json plant(const std::string& steam) const {
    return ranges("Feedwater.mo", {"--model", "Feedwater.Demand", "--set", "steam=" + steam});
  }
};

TEST_CASE_METHOD(Feedwater, "Välisuo 5.1.1: the polynomials follow the steam tables") {
  const auto [p, temperature, water, steam, volume] =
      GENERATE(table<std::string, double, double, double, double>({{"3", 133.52, 561.4, 2724.9, 0.6058},
                                                                   {"10", 179.88, 762.5, 2777.1, 0.19436},
                                                                   {"40", 250.35, 1087.4, 2800.8, 0.04978}}));
  const nlohmann::json values =
      ask("steady", "Feedwater.mo", {"--model", "Feedwater.Saturation", "--set", "p=" + p})["values"];
  CHECK(values["T"].get<double>() == Approx(temperature).epsilon(5e-4));
  CHECK(values["hWater"].get<double>() == Approx(water).epsilon(5e-4));
  CHECK(values["hSteam"].get<double>() == Approx(steam).epsilon(5e-4));
  CHECK(values["vSteam"].get<double>() == Approx(volume).epsilon(1e-3));
}

TEST_CASE_METHOD(Feedwater, "Välisuo 5.1.1: a drum in balance, Table 46") {
  const nlohmann::json drained = heater({"--given", "der(drum.x)=0", "--set", "drain=5"});
  expect_range(drained["steam"], 5, 5, 1e-6);
  expect_range(drained["q"], 9444, 9444, 8);
  const nlohmann::json cooled = heater({"--given", "der(drum.x)=0", "--set", "q=1e4"});
  expect_range(cooled["steam"], 5.294, 5.294, 0.005);
  expect_range(cooled["drain"], 5.294, 5.294, 0.005);
}

TEST_CASE_METHOD(Feedwater, "Välisuo 5.1.1: a drum that fills, Table 46") {
  const nlohmann::json gently = heater({"--given", "der(drum.x)<=0", "--set", "q=1000:1e4"});
  expect_range(gently["steam"], 0.5232, 5.294, 0.005);
  expect_range(gently["drain"], 0, 5.294, 0.005);
  expect_range(gently["der(drum.x)"], -0.0022, 0, 6e-5);

  const Command hard{"--given", "der(drum.x)<=0", "--set", "steam=3:10", "--set", "drain=3:10", "--set"};
  const auto with_heat = [&](const std::string& heat) {
    Command known = hard;
    known.push_back(heat);
    return heater(known);
  };
  const nlohmann::json whole = with_heat("q=1e4:3e4");
  expect_range(whole["steam"], 5.267, 10, 0.005);
  expect_range(whole["drain"], 3, 10, 1e-6);
  // The printed rate is that of the least heat. With the most steam and the least drain it is three times as large.
  expect_range(with_heat("q=1e4")["der(drum.x)"], -0.00098, 0, 1e-5);
  expect_range(whole["der(drum.x)"], -0.00302, 0, 1e-5);
}

TEST_CASE_METHOD(Feedwater, "Välisuo 5.2: two states of the plant, Table 49") {
  const nlohmann::json half = plant("160");
  expect_range(half["pump.a.f"], 160, 160, 1e-6);
  expect_range(half["heater.fIn"], 20.97, 21.43, 0.015);
  expect_range(half["heater.fOut"], 20.97, 21.43, 0.015);
  expect_range(half["reactor.Thot"], 273.3, 277.2, 0.1);
  expect_range(half["reactor.power"], 296, 296.9, 0.05);
  const nlohmann::json full = plant("320");
  expect_range(full["pump.a.f"], 320, 320, 1e-6);
  expect_range(full["heater.fIn"], 36.36, 41.06, 0.015);
}

TEST_CASE_METHOD(Feedwater, "Välisuo 5.2: more power raises the steam flow from 160 to 320, Figure 40") {
  const nlohmann::json envelope = ask("envelope", "Feedwater.mo", {"--model", "Feedwater.LoadChange", "--points", "6"});
  CHECK(envelope["complete"] == true);
  CHECK(envelope["assertions"][0]["verdict"] == "holds");
  const nlohmann::json& steam = envelope["outer"]["boiler.fOut"];
  expect_range(steam.front(), 160, 160, 0.3);
  expect_range(steam.back(), 320, 320, 2.5);
  for (std::size_t k = 1; k < 5; ++k) CHECK(steam[k][0] > steam[k - 1][1]);
}

}  // namespace
}  // namespace settle::testing
