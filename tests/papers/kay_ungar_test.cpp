#include <algorithm>
#include <cmath>

#include "tests/papers/worked_example.h"

namespace settle::testing {
namespace {

using Truth = double (*)(double);

class KayUngar : public WorkedExample {
 public:
  [[nodiscard]] nlohmann::json fit(const std::string& table, Command words) const {
    words.insert(words.begin(), {"fit", example("kay_ungar/" + table)});
    return answer(std::move(words));
  }

  static bool holds(const nlohmann::json& band, Truth truth) {
    for (std::size_t k = 0; k < band["x"].size(); ++k) {
      if (band["lower"][k] > truth(band["x"][k]) || band["upper"][k] < truth(band["x"][k])) return false;
    }
    return true;
  }

  static double variance(const nlohmann::json& band) { return std::pow(band["standard_error"].get<double>(), 2); }
  static double straight_line(double x) { return 0.5 * x + 5; }
  static double width(const nlohmann::json& band, std::size_t k) {
    return band["upper"][k].get<double>() - band["lower"][k].get<double>();
  }
};

// A variance of 4 that is estimated from 100 rows has a standard error of 0.57.
constexpr double variance_margin = 0.7;

TEST_CASE_METHOD(KayUngar, "Kay and Ungar, Figure 4: a line's band widens at the ends") {
  Command words{"--x", "x", "--y", "y", "--increasing"};
  const auto band = fit("line.csv", words);
  CHECK(holds(band, straight_line));
  CHECK(width(band, 0) > width(band, 50));
  CHECK(width(band, 100) > width(band, 50));
  // The network's band misses a line in one data set of five, and this is one.
  words.insert(words.end(), {"--hidden", "3"});
  const auto network = fit("line.csv", words);
  CHECK(variance(network) == Approx(4.520).margin(variance_margin));
  CHECK(width(network, 0) > width(network, 50));
}

TEST_CASE_METHOD(KayUngar, "Kay and Ungar, Figures 2 and 5: the band holds a parabola, and bulges where rows are few") {
  const auto band = fit("parabola.csv", {"--x", "x", "--y", "y", "--increasing", "--hidden", "2"});
  CHECK(holds(band, [](double x) { return x * x + 5; }));
  CHECK(variance(band) == Approx(4.227).margin(variance_margin));
  CHECK(width(band, 55) > 1.5 * width(band, 20));
}

TEST_CASE_METHOD(KayUngar, "Kay and Ungar, Figures 6 and 7: a network for each cluster fits a stream better") {
  Command words{"--x", "level", "--y", "flow", "--increasing", "--hidden", "3"};
  const double whole = fit("stream.csv", words)["standard_error"];
  words.insert(words.end(), {"--clusters", "3"});
  const double clustered = fit("stream.csv", words)["standard_error"];
  CHECK(clustered < whole);
  CHECK(clustered == Approx(300).epsilon(0.1));
}

TEST_CASE_METHOD(KayUngar, "Kay and Ungar, Figure 8: without the constraints, a large network follows the noise") {
  const auto error_of = [](const nlohmann::json& x, const nlohmann::json& estimate) {
    double sum = 0;
    for (std::size_t k = 0; k < x.size(); ++k) sum += std::pow(estimate[k].get<double>() - straight_line(x[k]), 2);
    return std::sqrt(sum / static_cast<double>(x.size()));
  };
  const auto small = fit("line.csv", {"--x", "x", "--y", "y", "--increasing", "--hidden", "3"});
  const auto large = fit("line.csv", {"--x", "x", "--y", "y", "--increasing", "--hidden", "8"});
  const double monotone = error_of(large["x"], large["estimate"]);
  CHECK(monotone == Approx(error_of(small["x"], small["estimate"])).margin(0.2));
  CHECK(error_of(large["x"], large["unconstrained"]["estimate"]) > monotone);
  CHECK(large["unconstrained"]["reversal"] > 1);
}

TEST_CASE_METHOD(KayUngar, "Kay and Ungar, conclusions: monotone flows prove a level that rises and then falls") {
  CHECK(holds(fit("outflow.csv", {"--x", "level", "--y", "flow", "--increasing", "-o", "Outflow.mo"}),
              [](double level) { return 0.5 * std::sqrt(level); }));
  const auto lower = answer({"envelope", example("kay_ungar/CascadedTanks.mo"), "Outflow.mo", "--points", "7",
                             "--interpret"})["outer"]["lower"];
  CHECK(lower[2][0] > lower[0][1]);
  CHECK(lower[2][0] > lower[6][1]);
}

TEST_CASE_METHOD(KayUngar, "Kay and Ungar, equation 1: a pump's map rises with one input and falls with the other") {
  const auto band = fit("pump.csv", {"--x", "speed", "--x", "level", "--y", "flow", "-o", "Pump.mo"});
  CHECK(band["directions"] == nlohmann::json{{"speed", "increasing"}, {"level", "decreasing"}});
  const std::string model = example("kay_ungar/PumpedTank.mo");
  // Where 1.28 sqrt(1 - level/10) = 0.5 sqrt(level).
  const double truth = 1.28 * 1.28 / (0.25 + 0.128 * 1.28);
  CHECK(answer({"steady", model, "Pump.mo"})["values"]["level"].get<double>() == Approx(truth).margin(0.05));
  const auto level = answer({"bounds", model, "Pump.mo"})["modes"][0]["outer"]["level"];
  CHECK((truth - 0.25 < level[0] && level[0] < truth));
  CHECK((truth < level[1] && level[1] < truth + 0.25));
}

}  // namespace
}  // namespace settle::testing
