// The engines' own threads. `./dev races` runs this under ThreadSanitizer.
#include <catch2/catch.hpp>
#include <future>

#include "evaporator_model_api.h"
#include "heater_model_api.h"
#include "runtime/api/instance.h"
#include "runtime/app/app.h"

namespace settle::api {
namespace {

TEST_CASE("a sweep in lanes gives the same rows on any number of threads") {
  Instance instance(models::evaporator_model::declare);
  const Graph::Scope scope(instance.graph);
  const auto rows_with = [&](const char* threads) {
    std::string text;
    const TextSink sink = [&](std::string_view piece) { text += piece; };
    const std::vector<std::string> words{"sweep", "--grid=speed=500:3400:300", "--threads", threads};
    std::ignore = answer(instance.simulator, words, sink, sink, {all_verbs()});
    return text;
  };
  const std::string alone = rows_with("1");
  CHECK(std::ranges::count(alone, '\n') > 300);
  CHECK((rows_with("4") == alone));
}

TEST_CASE("proofs give the same ranges on any number of threads, also side by side") {
  const models::heater_model::Model heater;
  models::heater_model::Model::Parameters parameters{.outside = {0, 10}, .on = true};
  parameters.wall[1] = {0.5, 6};
  const auto ends_with = [&](int threads) {
    const ProofOptions options{.gap = 1e-4, .time_limit = 1e4, .threads = threads};
    return std::array{heater.bounds(parameters, options).modes.at(0).outer.loss[1].high,
                      heater.envelope(std::array{0.0, 1.0, 4.0}, parameters, options).at_times.at(2).outer.T.high};
  };
  auto other = std::async(std::launch::async, ends_with, 3);
  const std::array alone = ends_with(1);
  CHECK(other.get() == alone);
}

}  // namespace
}  // namespace settle::api
