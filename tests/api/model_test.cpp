#include <catch2/catch.hpp>
#include <cmath>
#include <future>

#include "evaporator_model_api.h"
#include "heater_model_api.h"
#include "runtime/api/c_interface.h"
#include "runtime/api/instance.h"

namespace settle::api {
namespace {

using Heater = models::heater_model::Model;
using Evaporator = models::evaporator_model::Model;
using Catch::Contains;

TEST_CASE("parameters go in by name, and what is not set stays as the model has it") {
  const Heater heater;
  CHECK(heater.steady().values.T == Approx(25));
  CHECK(heater.steady({.outside = 0}).values.loss[2] == Approx(60));
  CHECK(heater.steady({.outside = {0, 20}}).values.T == Approx(30));
  CHECK(heater.steady({.on = false}).values.T == Approx(5));
  Heater::Parameters thin;
  thin.wall[1] = 7;
  CHECK(heater.steady(thin).values.T == Approx(15));
  CHECK(heater.steady().values.T == Approx(25));
}

TEST_CASE("a result says what is wrong") {
  const Heater heater;
  const auto check = [&](const Heater::Parameters& parameters, Status status, const char* words) {
    const Heater::Steady result = heater.steady(parameters);
    CHECK(result.status == status);
    CHECK_THAT(result.message, Contains(words));
    CHECK(std::isnan(result.values.T) == (status != Status::assertion_violated));
  };
  check({.outside = -60}, Status::wrong_argument, "below its min");
  check({.outside = std::nan("")}, Status::wrong_argument, "cannot be");
  check({.capacity = 1}, Status::wrong_argument, "constant");
  check({.on = 2}, Status::wrong_argument, "cannot be 2");
  check({.outside = 50}, Status::assertion_violated, "too hot");
  check({.outside = 90}, Status::no_full_answer, "T");
}

TEST_CASE("a batch gives what single solves give, from any number of threads") {
  const Evaporator evaporator;
  std::vector<Evaporator::Parameters> cases(600);
  for (std::size_t k = 0; k < cases.size(); ++k) {
    cases[k].speed = 2400.0 + static_cast<double>(k);
    if (k >= 590) cases[k].Q1 = 3000;
  }
  const std::vector<Evaporator::Steady> together = evaporator.batch(cases);
  const auto disagreements = [&] {
    int count = 0;
    for (std::size_t k = 0; k < cases.size(); ++k) {
      const Evaporator::Steady alone = evaporator.steady(cases[k]);
      count += alone.ok() && together[k].ok() && alone.values.head == Approx(together[k].values.head) ? 0 : 1;
    }
    return count;
  };
  std::array<std::future<int>, 3> others;
  for (std::future<int>& each : others) each = std::async(std::launch::async, disagreements);
  for (std::future<int>& each : others) CHECK(each.get() == 0);
  CHECK(together[0].values.head != Approx(together[589].values.head));
}

TEST_CASE("a library brings its lanes along") {
  const Instance instance(models::evaporator_model::declare);
  CHECK(instance.simulator.steady().program.code_for(NumberType::baseline) != nullptr);
}

TEST_CASE("bounds come for each mode, and an envelope for each time") {
  const Heater heater;
  const Heater::Bounds bounds = heater.bounds({.outside = {0, 10}});
  REQUIRE(bounds.ok());
  REQUIRE(bounds.modes.size() == 2);
  for (const Heater::Mode& mode : bounds.modes) {
    CHECK(mode.outer.T.low == Approx(20 * mode.parameters.on.low).margin(0.1));
    CHECK(mode.outer.T.high >= 20 * mode.parameters.on.low + 10);
  }
  const std::array times{0.0, 2.0};
  const Heater::Envelope envelope = heater.envelope(times);
  REQUIRE(envelope.ok());
  CHECK(envelope.at_times[1].outer.T.high == Approx(25 - 20 * std::exp(-1)).epsilon(0.01));
  CHECK(envelope.at_times[1].outer.T.low <= 5);
  CHECK(heater.envelope(std::array{2.0, 0.0}).status == Status::wrong_argument);
  CHECK(heater.bounds({.capacity = 1}).modes.at(0).outer.T.high == HUGE_VAL);
}

TEST_CASE("the C interface answers the same") {
  settle_model* const model = open_for_c(models::heater_model::declare);
  REQUIRE(settle_variable_count(model) == 3);
  CHECK(settle_variable_name(model, 0) == std::string("T"));
  CHECK(settle_parameter_name(model, settle_parameter_count(model)) == nullptr);
  const std::array<const char*, 2> names{"outside", "nonsense"};
  std::array<char, SETTLE_MESSAGE_SIZE> message{};
  std::array<double, 12> values{};
  std::array<double, 12> inner{};
  const std::array numbers{0.0, 90.0};
  CHECK(settle_steady(model, 1, names.data(), numbers.data(), values.data(), nullptr) == 0);
  CHECK(values[0] == Approx(20));
  CHECK(settle_steady(model, 2, names.data(), numbers.data(), values.data(), message.data()) == 2);
  CHECK_THAT(message.data(), Contains("nonsense"));

  std::array<int, 2> statuses{};
  CHECK(settle_batch(model, 1, names.data(), 2, numbers.data(), values.data(), statuses.data(), nullptr) == 3);
  CHECK(statuses == std::array{0, 3});
  CHECK((values[0] == Approx(20) && std::isnan(values[3])));

  const std::array range{0.0, 10.0};
  CHECK(settle_bounds(model, 1, names.data(), range.data(), 0.01, 60, values.data(), inner.data(), nullptr) == 0);
  CHECK((values[0] <= 0 && values[1] >= 30 && inner[1] == Approx(30)));
  CHECK(settle_envelope(model, 0, nullptr, nullptr, 2, range.data(), 0.01, 60, values.data(), inner.data(), nullptr) ==
        0);
  CHECK(values[7] == Approx(25 - 20 * std::exp(-5)).epsilon(0.01));
  settle_close(model);
}

}  // namespace
}  // namespace settle::api
