#pragma once
#include "tests/papers/worked_example.h"

namespace settle::testing {

/// The models in generated-examples/valisuo.
class Valisuo : public WorkedExample {
 public:
  [[nodiscard]] nlohmann::json ask(const std::string& verb, const std::string& file, Command options = {},
                                   int status = 0) const {
    options.insert(options.begin(), {verb, example("valisuo/" + file)});
    return answer(std::move(options), status);
  }

  /// What `bounds` proves of a model with one mode.
  [[nodiscard]] nlohmann::json ranges(const std::string& file, Command options) const {
    options.insert(options.end(), {"--gap", "1e-4"});
    const nlohmann::json modes = ask("bounds", file, std::move(options))["modes"];
    REQUIRE(modes.size() == 1);
    return modes[0]["outer"];
  }

  static void expect_range(const nlohmann::json& range, double low, double high, double margin) {
    CHECK(range.at(0).get<double>() == Approx(low).margin(margin));
    CHECK(range.at(1).get<double>() == Approx(high).margin(margin));
  }
};

}  // namespace settle::testing
