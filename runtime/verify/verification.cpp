#include "runtime/verify/verification.h"

#include <algorithm>

#include "runtime/envelope/guard.h"
#include "runtime/support/text.h"
#include "runtime/support/time_limit.h"
#include "runtime/verify/claims.h"
#include "runtime/verify/periodic_model.h"

namespace settle::verifying {
namespace {

/// The graph of a small model is always built, and first. It grows as 3 to the power of the state variables, and
/// has no end if it counts samples.
constexpr std::size_t most_states_of_a_small_model = 3;
constexpr std::size_t most_carried_of_a_small_model = 16;
constexpr std::size_t most_states_for_a_spare_graph = 8;
// As `Allowance` counts it: half a second, a few seconds for a graph that no verdict needs, and some more.
constexpr double work_for_a_quick_graph = 1e7;
constexpr double work_for_a_small_model = 1.1e8;
constexpr double work_for_a_large_model = 4e8;
constexpr const char* graph_is_too_large = "it would be too large";

UncertainModel with_landmarks(const UncertainModel& model, std::span<const Landmark> landmarks) {
  std::vector<Expr> conditions;
  conditions.reserve(landmarks.size());
  for (const Landmark& landmark : landmarks) {
    const Expr value = model.values.at(std::ranges::find(model.variables, landmark.variable) - model.variables.begin());
    conditions.push_back(value >= Expr(landmark.value));
  }
  return split_at(model, conditions);
}

std::vector<double> times_within(double start, double duration) {
  constexpr int steps = 50;
  std::vector<double> times(steps + 1);
  for (int k = 0; k <= steps; ++k) times[k] = start + duration * k / steps;
  return times;
}

Expr is_missed(const FlatModel& model, const GivenLimit& limit) {
  if (model.declaration_of(symbol_under(limit.atom)).type != Type::real) {
    // Between two whole numbers, so that a witness passes it by a clear margin.
    const Expr border = limit.value + limit.side * (limit.is_strict ? 0.5 : -0.5);
    return limit.side > 0 ? limit.atom < border : border < limit.atom;
  }
  const Expr lesser = limit.side > 0 ? limit.atom : Expr(limit.value);
  const Expr greater = limit.side > 0 ? Expr(limit.value) : limit.atom;
  return limit.is_strict ? lesser <= greater : lesser < greater;
}

std::vector<int> checked_path(const StateGraph& graph, const std::vector<int>& states) {
  if (!graph.obstacle.empty()) return {};
  for (std::size_t k = 0; k < states.size(); ++k) {
    if (states[k] < 0 || states[k] >= std::ssize(graph.states)) {
      throw UsageError(
          concat("there is no state ", states[k], ": the graph has ", counted(graph.states.size(), "state")));
    }
    if (k > 0 && !std::ranges::binary_search(graph.states[states[k - 1]].successors, states[k])) {
      throw UsageError(concat("the graph has no transition from state ", states[k - 1], " to ", states[k]));
    }
  }
  if (states.size() == 1) return graph.path_to(states[0]);
  if (!graph.states[states[0]].is_first) throw UsageError(concat("no behaviour starts in state ", states[0]));
  return states;
}

class Verifier {
 public:
  Verifier(const FlatModel& model, const Settings& settings, double start_time, double time_limit,
           const VerifyOptions& options)
      : model_(model), settings_(settings), options_(options), start_time_(start_time), time_limit_(time_limit) {
    result_.findings.resize(model.assertions.size());
  }

  Verification run(std::span<const Expr> variables, std::span<const Landmark> landmarks) && {
    result_.model = make_uncertain_model(model_, settings_, variables, start_time_);
    is_shown_ = is_shown_by_graphs_ = std::vector<bool>(result_.model.claims.size());
    const bool needs_graph = options_.needs_graph || options_.parts > 0 || !options_.history.empty() ||
                             !landmarks.empty() || result_.findings.empty();
    // The signs of the rates often prove a small model sooner than anything else.
    result_.graph = no_graph(graph_is_too_large);
    StateGraph coarse = is_small() ? build_graph(landmarks, 0.15, work_for_a_quick_graph) : result_.graph;
    seek_invariant_set();
    if (coarse.obstacle == graph_is_too_large || coarse.obstacle == time_ran_out) {
      coarse = build_graph(landmarks, 0.7, needs_graph ? Interval::infinity : work_that_a_graph_is_worth());
    }
    seek_witnesses(false);
    refine(coarse);
    split_at_open_assertions();
    give_verdicts();
    if (!needs_graph) drop_unneeded_graph();
    if (result_.graph.obstacle.empty() && !options_.needs_verdicts_alone) explorer_->add_durations(result_.graph);
    if (!options_.history.empty()) add_history();
    if (options_.has_goal) ask_whether_always_reached();
    return std::move(result_);
  }

 private:
  [[nodiscard]] bool is_out_of_time() const {
    const double used = time_limit_.share_used();
    if (options_.progress) options_.progress(used);
    return used >= time_allowed_;
  }

  [[nodiscard]] SearchLimits limits() const {
    return {start_time_, [this] { return is_out_of_time(); }, options_.most_states};
  }

  /// Every complete graph is a proof of its own.
  void adopt(StateGraph graph) {
    for (std::size_t k = 0; k < is_shown_.size(); ++k) {
      if (graph.is_shown[k]) is_shown_[k] = is_shown_by_graphs_[k] = true;
    }
    result_.graph = std::move(graph);
  }

  /// The first claims are the assertions as they were written.
  [[nodiscard]] bool is_open(std::size_t assertion) const {
    return !is_shown_[assertion] && !result_.findings[assertion].witness;
  }

  [[nodiscard]] std::vector<bool> shown_assertions() const {
    return {is_shown_.begin(), is_shown_.begin() + std::ssize(result_.findings)};
  }

  /// The assertions that are open; or else, if a verdict depends on them, the variables' min and max.
  [[nodiscard]] std::vector<int> open_claims() const {
    const bool may_hold = std::ranges::any_of(result_.findings, [](const Finding& each) { return !each.witness; });
    std::vector<int> claims;
    for (std::size_t k = 0; k < is_shown_.size() && may_hold; ++k) {
      if (k == result_.findings.size() && !claims.empty()) break;
      const bool is_limit = result_.model.claims[k].assertion < 0;
      if (k < result_.findings.size() ? is_open(k) : is_limit && !is_shown_[k]) claims.push_back(static_cast<int>(k));
    }
    return claims;
  }

  /// The claims that are not shown, but for the assertions that a witness breaks.
  [[nodiscard]] std::vector<bool> wanted_claims() const {
    std::vector<bool> wanted(is_shown_.size());
    for (std::size_t k = 0; k < wanted.size(); ++k) {
      const Claim& claim = result_.model.claims[k];
      wanted[k] = claim.can_be_shown && (k < result_.findings.size() ? is_open(k) : !is_shown_[k]);
    }
    return wanted;
  }

  /// A few simulations come between the quick search and the thorough one, which a false assertion would only waste.
  void seek_invariant_set() {
    time_allowed_ = 0.6;
    if (std::ranges::count(is_shown_, false) == 0 || is_out_of_time()) return;
    InvariantSearch search(result_.model, start_time_, [this] { return is_out_of_time(); });
    const auto take_result = [&] {
      result_.invariant = search.result();
      for (std::size_t k = 0; k < is_shown_.size(); ++k)
        is_shown_[k] = is_shown_[k] || result_.invariant.bounds.is_shown[k];
    };
    search.search_quickly(wanted_claims());
    take_result();
    time_allowed_ = 0.3;
    seek_witnesses(true);
    time_allowed_ = 0.6;
    if (open_claims().empty()) return;
    search.search_thoroughly(wanted_claims());
    take_result();
  }

  [[nodiscard]] StateGraph no_graph(const char* reason) const {
    return {.obstacle = reason,
            .is_shown = std::vector<bool>(is_shown_.size()),
            .doubtful_state = std::vector<int>(is_shown_.size(), -1)};
  }

  [[nodiscard]] bool is_small() const {
    const UncertainModel& model = result_.model;
    return model.states.size() <= most_states_of_a_small_model &&
           model.carried.size() <= most_carried_of_a_small_model && std::ranges::none_of(model.carried, counts_samples);
  }

  [[nodiscard]] double work_that_a_graph_is_worth() const {
    const bool is_open = !open_claims().empty();
    if (!is_open && options_.needs_verdicts_alone) return 0;
    // Only the graph can show that a goal is always reached.
    const bool has_reached_goal = options_.has_goal && result_.findings[0].witness;
    if (is_small()) return is_open || has_reached_goal ? Interval::infinity : work_for_a_small_model;
    if (is_open) return work_for_a_large_model;
    return result_.model.states.size() <= most_states_for_a_spare_graph ? work_for_a_quick_graph : 0;
  }

  /// Returns the one that the signs of the rates give.
  StateGraph build_graph(std::span<const Landmark> landmarks, double share_of_time, double work) {
    time_allowed_ = share_of_time;
    if (work == 0 || result_.model.states.size() > most_states_for_a_graph)
      return result_.graph = no_graph(graph_is_too_large);
    if (is_out_of_time()) return result_.graph = no_graph(time_ran_out);
    explorer_ = std::make_unique<Explorer>(with_landmarks(result_.model, landmarks), limits());
    explorer_->limit_work(work);
    StateGraph coarse = explorer_->explore({});
    if (coarse.obstacle == work_ran_out) coarse.obstacle = graph_is_too_large;
    explorer_->limit_work(Interval::infinity);
    time_allowed_ = 0.7;
    adopt(coarse);
    if (coarse.obstacle.empty() && options_.parts > 0) {
      StateGraph finer = explorer_->explore({.coarse = &coarse, .parts = options_.parts});
      if (finer.obstacle.empty()) adopt(std::move(finer));
    }
    return coarse;
  }

  void drop_unneeded_graph() {
    const bool is_decided = std::ranges::count(result_.findings, AssertionVerdict::unknown, &Finding::verdict) == 0;
    // The part of a small graph that was found still holds the trace of a violation.
    const bool is_of_use =
        is_small() && result_.invariant.methods.empty() && result_.graph.obstacle != graph_is_too_large;
    if (result_.graph.obstacle.empty() || !is_decided || is_of_use) return;
    result_.has_no_graph = true;
    result_.graph.states.clear();
    for (Finding& finding : result_.findings) finding.trace.clear();
  }

  void seek_witnesses(bool is_brief) {
    if (!is_brief) time_allowed_ = 0.8;
    for (const double horizon : {1.0, 10.0, 100.0, 1e3, 1e4}) {
      const std::vector<int> open = open_claims();
      if (open.empty() || open[0] >= std::ssize(result_.findings) || is_out_of_time()) return;
      const Witnessed witnessed = find_witnesses(model_, result_.model, times_within(start_time_, horizon),
                                                 {[this] { return is_out_of_time(); }, is_brief});
      guard_assertions(model_, witnessed, shown_assertions());
      for (std::size_t k = 0; k < result_.findings.size(); ++k) {
        if (is_open(k)) result_.findings[k].witness = witnessed.counterexamples[k];
      }
      if (!is_brief && explorer_) expect(witnessed);
    }
  }

  void expect(const Witnessed& witnessed) {
    const UncertainModel& model = result_.model;
    for (std::size_t k = 0; k < model.variables.size(); ++k) {
      const auto state = std::ranges::find(model.states, model.variables[k]);
      if (state == model.states.end()) continue;
      for (const Box& values : witnessed.at_times) explorer_->expect(state - model.states.begin(), values[k]);
    }
  }

  void refine(const StateGraph& coarse) {
    time_allowed_ = 0.9;
    std::vector<int> open = open_claims();
    if (open.empty() || !coarse.obstacle.empty()) return;
    Exploration finer{.coarse = &coarse, .wanted = open};
    explorer_->refine(finer, [&](StateGraph& graph) {
      adopt(std::move(graph));
      open = open_claims();
      finer.wanted = open;
      return open.empty();
    });
  }

  /// Then a trace ends in a state in which its assertion fails. One that holds would split no state.
  void split_at_open_assertions() {
    time_allowed_ = 0.95;
    std::vector<Expr> conditions;
    for (std::size_t k = 0; k < result_.findings.size(); ++k) {
      if (!is_shown_[k]) conditions.push_back(result_.model.claims[k].condition);
    }
    if (conditions.empty() || !result_.graph.obstacle.empty() || is_out_of_time()) return;
    auto explorer = std::make_unique<Explorer>(split_at(explorer_->model(), conditions), limits());
    StateGraph graph = explorer->explore({});
    if (graph.obstacle.empty() && result_.graph.parts > 0) {
      graph = explorer->explore({.coarse = &graph, .parts = result_.graph.parts});
    }
    if (!graph.obstacle.empty()) return;
    explorer_ = std::move(explorer);
    adopt(std::move(graph));
  }

  void give_verdicts() {
    time_allowed_ = 1;
    const bool has_a_proof = result_.graph.obstacle.empty() || std::ranges::count(shown_assertions(), true) > 0;
    for (std::size_t k = 0; k < is_shown_.size() && has_a_proof; ++k) {
      const Claim& claim = result_.model.claims[k];
      if (claim.assertion < 0 && !is_shown_[k]) result_.straying_variables.push_back(claim.variable);
    }
    Witnessed found;
    for (const Finding& finding : result_.findings) found.counterexamples.push_back(finding.witness);
    guard_assertions(model_, found, shown_assertions());
    if (result_.straying_variables.empty()) {
      guard_verdicts(model_, result_.model, start_time_, shown_assertions(), [this] { return is_out_of_time(); });
    }
    for (std::size_t k = 0; k < result_.findings.size(); ++k) {
      Finding& finding = result_.findings[k];
      if (!is_shown_[k]) finding.trace = result_.graph.path_to(result_.graph.doubtful_state[k]);
      if (finding.witness) {
        finding.verdict = AssertionVerdict::violated;
        // It fails as behaviours begin.
        if (finding.trace.empty() && !result_.graph.states.empty()) finding.trace = {0};
      } else if (is_shown_[k] && result_.straying_variables.empty()) {
        finding.verdict = AssertionVerdict::holds;
      }
    }
    const auto has = [&](AssertionVerdict verdict) {
      return std::ranges::count(result_.findings, verdict, &Finding::verdict) > 0;
    };
    if (!has(AssertionVerdict::holds) || is_shown_ == is_shown_by_graphs_) result_.invariant.methods.clear();
    if (!has(AssertionVerdict::unknown)) result_.invariant.failures.clear();
  }

  void add_history() {
    result_.path = checked_path(result_.graph, options_.history);
    result_.history.obstacle = result_.graph.obstacle;
    if (result_.path.empty()) return;
    result_.history =
        explorer_->explore({.coarse = &result_.graph, .parts = std::max(1, result_.graph.parts), .path = result_.path});
    explorer_->add_durations(result_.history);
  }

  void ask_whether_always_reached() {
    if (result_.findings[0].verdict == AssertionVerdict::holds || !result_.graph.obstacle.empty()) return;
    result_.escape = find_escape(result_.model, limits());
    if (!result_.escape && model_.terminations.empty())
      result_.latest_arrival = latest_arrival(result_.model, limits());
  }

  const FlatModel& model_;
  const Settings& settings_;
  const VerifyOptions& options_;
  double start_time_;
  TimeLimit time_limit_;
  double time_allowed_ = 0.5;  ///< the share of the limit by which the present stage must end
  Verification result_;
  std::vector<bool> is_shown_;  ///< for each claim
  std::vector<bool> is_shown_by_graphs_;
  std::unique_ptr<Explorer> explorer_;  ///< unless no graph was sought
};

}  // namespace

FlatModel avoiding(FlatModel model, std::span<const GivenLimit> goal) {
  Expr condition = 0.0;
  for (const GivenLimit& limit : goal) condition = condition || is_missed(model, limit);
  model.assertions = {{condition, "the goal is reached", static_cast<int>(model.origins.size())}};
  model.origins.push_back({model.place, "the goal"});
  return model;
}

std::optional<double> prove_recurrence(const FlatModel& model, const Settings& settings,
                                       std::span<const GivenLimit> goal, const SearchLimits& limits) {
  if (!model.terminations.empty()) return std::nullopt;
  return longest_absence(make_uncertain_model(avoiding(model, goal), settings, {}, limits.start_time), limits);
}

Verification verify(const FlatModel& model, const Settings& settings, std::span<const Expr> variables,
                    double start_time, double time_limit, std::span<const Landmark> landmarks,
                    const VerifyOptions& options) {
  return Verifier(model, settings, start_time, time_limit, options).run(variables, landmarks);
}

}  // namespace settle::verifying
