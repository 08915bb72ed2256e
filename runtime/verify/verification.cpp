#include "runtime/verify/verification.h"

#include <algorithm>

#include "runtime/envelope/guard.h"
#include "runtime/support/text.h"
#include "runtime/support/time_limit.h"
#include "runtime/verify/claims.h"

namespace settle::verifying {
namespace {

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
    is_shown_.resize(result_.model.claims.size());
    explorer_ = std::make_unique<Explorer>(with_landmarks(result_.model, landmarks), limits());
    const StateGraph coarse = explorer_->explore({});
    adopt(coarse);
    if (coarse.obstacle.empty() && options_.parts > 0) {
      StateGraph finer = explorer_->explore({.coarse = &coarse, .parts = options_.parts});
      if (finer.obstacle.empty()) adopt(std::move(finer));
    }
    seek_witnesses(true);
    seek_witnesses(false);
    refine(coarse);
    split_at_open_assertions();
    give_verdicts();
    time_allowed_ = 1;
    explorer_->add_durations(result_.graph);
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
    for (std::size_t k = 0; k < is_shown_.size(); ++k) is_shown_[k] = is_shown_[k] || graph.is_shown[k];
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

  void seek_witnesses(bool is_brief) {
    time_allowed_ = 0.7;
    for (const double horizon : {1.0, 10.0, 100.0, 1e3, 1e4}) {
      const std::vector<int> open = open_claims();
      if (open.empty() || open[0] >= std::ssize(result_.findings) || is_out_of_time()) return;
      const Witnessed witnessed = find_witnesses(model_, result_.model, times_within(start_time_, horizon),
                                                 {[this] { return is_out_of_time(); }, is_brief});
      guard_assertions(model_, witnessed, shown_assertions());
      for (std::size_t k = 0; k < result_.findings.size(); ++k) {
        if (is_open(k)) result_.findings[k].witness = witnessed.counterexamples[k];
      }
      if (!is_brief) expect(witnessed);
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
    time_allowed_ = 0.85;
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
    if (conditions.empty() || !result_.graph.obstacle.empty()) return;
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
    for (std::size_t k = 0; k < is_shown_.size() && result_.graph.obstacle.empty(); ++k) {
      const Claim& claim = result_.model.claims[k];
      if (claim.assertion < 0 && !is_shown_[k]) result_.straying_variables.push_back(claim.variable);
    }
    Witnessed found;
    for (const Finding& finding : result_.findings) found.counterexamples.push_back(finding.witness);
    guard_assertions(model_, found, shown_assertions());
    if (result_.straying_variables.empty()) guard_verdicts(model_, result_.model, start_time_, shown_assertions());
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
  std::unique_ptr<Explorer> explorer_;
};

}  // namespace

FlatModel avoiding(FlatModel model, std::span<const GivenLimit> goal) {
  Expr condition = 0.0;
  for (const GivenLimit& limit : goal) condition = condition || is_missed(model, limit);
  model.assertions = {{condition, "the goal is reached", static_cast<int>(model.origins.size())}};
  model.origins.push_back({model.place, "the goal"});
  return model;
}

Verification verify(const FlatModel& model, const Settings& settings, std::span<const Expr> variables,
                    double start_time, double time_limit, std::span<const Landmark> landmarks,
                    const VerifyOptions& options) {
  return Verifier(model, settings, start_time, time_limit, options).run(variables, landmarks);
}

}  // namespace settle::verifying
