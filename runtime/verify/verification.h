#pragma once
#include "runtime/bounds/formulation.h"
#include "runtime/envelope/envelope.h"
#include "runtime/verify/inevitability.h"
#include "runtime/verify/invariant_set.h"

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
  /// The verdicts need no graph, and it would be too large or could not be completed. It then has no states.
  bool has_no_graph = false;
  /// It has no `methods` unless a verdict rests on it, and no `failures` unless one is unknown.
  InvariantSet invariant;
  std::vector<Finding> findings;  ///< for each of the flat model's assertions
  /// Those that are not shown to stay within their min and max. While there is one, no assertion holds.
  std::vector<Expr> straying_variables;

  /// The path that was asked for, and what behaviours do on it. That has fewer states if none gets to its end.
  std::vector<int> path;
  StateGraph history;

  // For a goal. With neither, it is not known whether the goal is always reached, unless it never is.
  std::optional<double> latest_arrival;
  std::optional<Escape> escape;
};

struct VerifyOptions {
  std::size_t most_states = default_most_states;
  /// Episodes are integrated with ranges cut into so many parts. With 0, only as far as the verdicts need it.
  int parts = 0;
  /// The graph is built however large it gets, even if no verdict needs it.
  bool needs_graph = false;
  /// The model comes from `avoiding`.
  bool has_goal = false;
  /// A path whose history is wanted, or one state for a path to it. Throws UsageError if the graph has no such path.
  std::vector<int> history = {};
  /// Gets the share of the time limit that is used.
  std::function<void(double fraction)> progress = nullptr;
  /// No work goes into a graph or its durations unless a verdict may gain by it.
  bool needs_verdicts_alone = false;
};

/// States are split where one of the listed variables passes this value.
struct Landmark {
  Expr variable;
  double value;
};

/// Proves assertions on an invariant set or on the graph of states, seeks real behaviours that break the others, and
/// refines the graph for those that are left. `time_limit` is in seconds. Throws as `make_uncertain_model` does.
[[nodiscard]] Verification verify(const FlatModel& model, const Settings& settings, std::span<const Expr> variables,
                                  double start_time, double time_limit, std::span<const Landmark> landmarks = {},
                                  const VerifyOptions& options = {});

/// The model with one assertion in place of its own: that the limits of `goal` are never all met at once. If that
/// holds, the goal is never reached, and a witness against it reaches the goal.
[[nodiscard]] FlatModel avoiding(FlatModel model, std::span<const GivenLimit> goal);

/// Proves that every behaviour meets the limits of `goal` again and again, and gives the longest time without it.
/// The assertions are set aside. Throws as `make_uncertain_model` does.
[[nodiscard]] std::optional<double> prove_recurrence(const FlatModel& model, const Settings& settings,
                                                     std::span<const GivenLimit> goal, const SearchLimits& limits);

}  // namespace settle::verifying
