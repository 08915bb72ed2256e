#include "runtime/verify/verification.h"

#include <algorithm>
#include <chrono>

namespace settle::verifying {
namespace {

std::vector<Finding> findings_in(const StateGraph& graph, const UncertainModel& model, std::size_t count) {
  std::vector<Finding> findings(count);
  for (std::size_t k = 0; k < model.claims.size(); ++k) {
    if (model.claims[k].assertion < 0) continue;
    Finding& finding = findings[model.claims[k].assertion];
    if (graph.is_shown[k]) finding.verdict = AssertionVerdict::holds;
    finding.trace = graph.path_to(graph.doubtful_state[k]);
  }
  return findings;
}

/// Each landmark becomes the condition of an event that changes nothing else.
UncertainModel with_landmarks(UncertainModel model, std::span<const Landmark> landmarks) {
  int spare_symbol = 1 << 27;
  model.carried.reserve(model.carried.size() + landmarks.size());
  for (const Landmark& landmark : landmarks) {
    const Expr value = model.values.at(std::ranges::find(model.variables, landmark.variable) - model.variables.begin());
    model.carried.push_back({symbol(spare_symbol++), 0.0, value >= Expr(landmark.value)});
  }
  return model;
}

std::vector<double> times_within(double start, double duration) {
  constexpr int steps = 50;
  std::vector<double> times(steps + 1);
  for (int k = 0; k <= steps; ++k) times[k] = start + duration * k / steps;
  return times;
}

/// Adds a copy of each assertion that also holds once a `terminate` has ended the run. Witnesses must break the copy.
FlatModel with_ending(FlatModel model) {
  const Expr has_ended = symbol(static_cast<int>(model.variables.size()));
  model.variables.push_back(
      {.name = "terminated", .declaration = static_cast<int>(model.declarations.size()), .start = 0.0});
  model.declarations.push_back({.place = model.place, .role = Role::discrete, .type = Type::boolean, .fixed = true});
  Expr ends = pre(has_ended);
  for (const Termination& termination : model.terminations) ends = ends || termination.condition;
  model.equations.push_back({has_ended, ends, model.terminations[0].origin});
  std::vector<Assertion> copies = model.assertions;
  for (Assertion& copy : copies) copy.condition = copy.condition || pre(has_ended);
  model.assertions.insert(model.assertions.end(), copies.begin(), copies.end());
  return model;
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

}  // namespace

FlatModel avoiding(FlatModel model, std::span<const GivenLimit> goal) {
  Expr condition = 0.0;
  for (const GivenLimit& limit : goal) condition = condition || is_missed(model, limit);
  model.assertions = {{condition, "the goal is reached", static_cast<int>(model.origins.size())}};
  model.origins.push_back({model.place, "the goal"});
  return model;
}

Verification verify(const FlatModel& written, const Settings& settings, std::span<const Expr> variables,
                    double start_time, double time_limit, std::span<const Landmark> landmarks) {
  const auto began = std::chrono::steady_clock::now();
  const auto elapsed = [&] { return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count(); };
  const FlatModel model = written.terminations.empty() ? written : with_ending(written);
  const std::size_t first_copy = model.assertions.size() - written.assertions.size();
  Verification result;
  result.model = make_uncertain_model(model, settings, variables, start_time);
  result.graph =
      make_state_graph(with_landmarks(result.model, landmarks), start_time, [&] { return elapsed() > time_limit / 2; });
  result.findings = findings_in(result.graph, result.model, model.assertions.size());
  result.findings.resize(written.assertions.size());

  for (const double horizon : {1.0, 10.0, 100.0, 1e3, 1e4}) {
    const bool is_open = std::ranges::count(result.findings, AssertionVerdict::unknown, &Finding::verdict) > 0;
    if (!is_open || elapsed() > time_limit) break;
    const Witnessed witnessed = find_witnesses(model, settings, result.model, times_within(start_time, horizon),
                                               [&] { return elapsed() > time_limit; });
    for (std::size_t k = 0; k < result.findings.size(); ++k) {
      Finding& finding = result.findings[k];
      if (finding.verdict != AssertionVerdict::unknown || !witnessed.counterexamples[first_copy + k]) continue;
      finding.verdict = AssertionVerdict::violated;
      finding.witness = witnessed.counterexamples[first_copy + k];
    }
  }
  return result;
}

}  // namespace settle::verifying
