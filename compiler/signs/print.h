#pragma once
#include <optional>

#include "compiler/signs/narrowing.h"
#include "runtime/io/json.h"

namespace settle::signs {

struct Findings {
  SignedGraph graph;
  std::vector<Outcome> by_graph = {};             ///< one for each disturbance
  Narrowing branch = {};                          ///< its outcomes are the answer
  std::optional<std::vector<Fault>> faults = {};  ///< by those, if there were symptoms
  std::vector<Fault> graph_faults = {};           ///< the same by the graph alone
};

[[nodiscard]] std::string as_text(const Findings& findings);
[[nodiscard]] std::string as_dot(const SignedGraph& graph);
void write_json(JsonWriter& json, const Findings& findings);

}  // namespace settle::signs
