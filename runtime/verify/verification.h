#pragma once
#include "runtime/bounds/formulation.h"
#include "runtime/envelope/envelope.h"
#include "runtime/verify/state_graph.h"

namespace settle::verifying {

struct Finding {
  AssertionVerdict verdict = AssertionVerdict::unknown;
  /// A path to a state where the assertion is not shown. The witness may take another.
  std::vector<int> trace;
  std::optional<Counterexample> witness;
};

struct Verification {
  UncertainModel model;
  StateGraph graph;
  std::vector<Finding> findings;  ///< for each of the flat model's assertions
};

/// States are split where one of the listed variables passes this value.
struct Landmark {
  Expr variable;
  double value;
};

/// Proves assertions on the graph of states, and seeks real behaviours that break the others. `time_limit` is in
/// seconds. Throws as `make_uncertain_model` does.
[[nodiscard]] Verification verify(const FlatModel& model, const Settings& settings, std::span<const Expr> variables,
                                  double start_time, double time_limit, std::span<const Landmark> landmarks = {});

/// The model with one assertion in place of its own: that the limits of `goal` are never all met at once. If that
/// holds, the goal is never reached, and a witness against it reaches the goal.
[[nodiscard]] FlatModel avoiding(FlatModel model, std::span<const GivenLimit> goal);

}  // namespace settle::verifying
