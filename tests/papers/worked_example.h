#pragma once
#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>
#include <string>

#include "tests/end_to_end/workplace.h"

namespace settle::testing {

/// Runs the models of the papers' worked examples, as a reader of docs/papers.md would.
class WorkedExample : public Workplace {
 public:
  /// `name` is a path below generated-examples/, such as "valisuo/Carriage.mo".
  static std::string example(const std::string& name) { return SETTLE_SOURCE_DIR "/generated-examples/" + name; }

  /// The JSON of a command that must end with `status`.
  [[nodiscard]] nlohmann::json answer(Command words, int status = 0) const {
    words.emplace_back("--json");
    const Finished finished = settle(std::move(words));
    INFO(finished.errors);
    REQUIRE(finished.status == status);
    return nlohmann::json::parse(finished.output);
  }
};

}  // namespace settle::testing
