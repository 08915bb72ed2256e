#pragma once
#include <optional>

#include "compiler/signs/responses.h"
#include "runtime/io/json.h"

namespace settle::signs {

struct Findings {
  SignedGraph graph;
  std::vector<Outcome> outcomes = {};             ///< one for each disturbance
  std::optional<std::vector<Fault>> faults = {};  ///< if there were symptoms
};

[[nodiscard]] std::string as_text(const Findings& findings);
[[nodiscard]] std::string as_dot(const SignedGraph& graph);
void write_json(JsonWriter& json, const Findings& findings);

}  // namespace settle::signs
