#pragma once
#include "runtime/verify/exits.h"
#include "runtime/verify/state_graph.h"

namespace settle::verifying {

inline constexpr std::size_t default_most_states = 20'000;
/// State variables. With more, even the preparation takes long: it needs all slopes of all rates.
inline constexpr std::size_t most_states_for_a_graph = 200;

struct SearchLimits {
  double start_time = 0;
  std::function<bool()> is_out_of_time;
  std::size_t most_states = default_most_states;
};

struct Exploration {
  /// A complete graph from the same explorer. With it, episodes are integrated from each cell of a grid on their own.
  const StateGraph* coarse = nullptr;
  int parts = 1;  ///< of each range, in that grid
  /// The search gives up once none of these claims can be shown.
  std::span<const int> wanted = {};
  /// It covers only the behaviours that have kept the first claim so far. States must be split where that changes.
  bool avoids_failure = false;
  /// It covers only the behaviours that take this path in `coarse`, and the result has a state for each step of it.
  std::span<const int> path = {};
};

/// Finds the graphs of one model. It builds expressions, so it needs a `Graph::Scope`.
class Explorer {
 public:
  Explorer(UncertainModel model, SearchLimits limits);

  /// For all that follows, as `Allowance` counts it. At first there is no limit.
  void limit_work(double operations) { allowance_.renew(operations); }

  /// The ranges in which each state is entered grow until they hold all that comes from the others.
  [[nodiscard]] StateGraph explore(const Exploration& exploration);

  /// Refines `coarse` on ever finer grids, until `is_enough` or a fixed amount of work is done. It sees the complete
  /// graphs, and may change what `exploration` refers to.
  void refine(Exploration& exploration, const std::function<bool(StateGraph&)>& is_enough);

  /// Values that a state is known to take. They guide the grids where the signs of the rates give it no bound.
  void expect(std::size_t state, Interval values) { expected_[state] = hull(expected_[state], values); }

  /// By integration. Those that there is no time for stay unknown.
  void add_durations(StateGraph& graph);

  [[nodiscard]] const UncertainModel& model() const { return model_; }
  [[nodiscard]] Motion& motion() { return thorough_; }

 private:
  class Search;

  [[nodiscard]] Grid grid_over(const StateGraph& graph, int parts) const;

  UncertainModel model_;
  SearchLimits limits_;
  Allowance allowance_;
  Motion thorough_;
  Motion quick_;
  Box expected_;
  /// In legs and their like, so that it is the same in every run.
  double work_left_ = Interval::infinity;
};

}  // namespace settle::verifying
