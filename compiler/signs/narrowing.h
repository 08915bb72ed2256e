#pragma once
// Narrows the signs that the graph leaves open, on the operating branch: the steady states that continue the answer of
// `steady` as the uncertain numbers cross their ranges.
#include "compiler/signs/responses.h"

namespace settle::signs {

struct Narrowing {
  enum class Status { not_asked, not_needed, proved, not_proved };

  /// One for each disturbance. It is the graph's own unless a sign in it is narrower.
  std::vector<Outcome> outcomes;
  Status status = Status::not_asked;
  std::vector<std::string> remarks = {};  ///< what the branch holds fixed, and why it decides no more
};

/// `by_graph` are the outcomes of `graph`, that of `disturbed` at every steady state. The true signs on the branch of
/// each mode are always among those returned, whatever fails or runs out of time.
[[nodiscard]] Narrowing narrow_on_branch(const FlatModel& model, const Settings& settings,
                                         std::span<const Expr> disturbed, const SignedGraph& graph,
                                         const std::vector<Outcome>& by_graph, double seconds);

/// What a set of signs rests on.
enum class Evidence {
  graph,   ///< it is one sign, at every steady state within the declared ranges
  branch,  ///< it is narrower than the graph's, and proved on the operating branch alone
  open,    ///< it is the graph's, and has several signs
};

[[nodiscard]] inline Evidence evidence_for(Signs signs, Signs by_graph) {
  return signs != by_graph ? Evidence::branch : signs.count() == 1 ? Evidence::graph : Evidence::open;
}

}  // namespace settle::signs
