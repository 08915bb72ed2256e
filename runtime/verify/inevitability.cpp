#include "runtime/verify/inevitability.h"

#include <algorithm>
#include <cmath>

#include "runtime/support/bipartite.h"
#include "runtime/verify/claims.h"
#include "runtime/verify/stays.h"

namespace settle::verifying {
namespace {

/// To the goal, from any state of the graph. Infinite unless all behaviours go on, and none can stay away from it.
double longest_way(StateGraph& graph, Explorer& explorer) {
  const auto goes_on = [&](const QualitativeState& state) { return explorer.motion().goes_on_from(state.box); };
  // The other claims are the variables' min and max.
  const bool is_covered = std::count(graph.is_shown.begin() + 1, graph.is_shown.end(), false) == 0;
  if (!graph.obstacle.empty() || !is_covered || !std::ranges::all_of(graph.states, goes_on)) return Interval::infinity;
  explorer.add_durations(graph);
  const auto is_at_goal = [&](const QualitativeState& state) {
    return explorer.motion().outputs(state.box)[explorer.model().values.size()].is(0);
  };
  Incidence successors;
  successors.reserve(graph.states.size());
  for (const QualitativeState& state : graph.states)
    successors.push_back(is_at_goal(state) ? std::vector<int>() : state.successors);
  std::vector<double> way_from(graph.states.size());
  double longest = 0;
  for (const std::vector<int>& members : strong_components(successors)) {
    if (is_at_goal(graph.states[members[0]])) continue;
    double onward = 0;
    for (const int member : members) {
      for (const int next : successors[member]) onward = std::max(onward, way_from[next]);
    }
    const bool goes_round = members.size() > 1 || graph.states[members[0]].repeats;
    const double stay = goes_round ? longest_stay_among(members, graph, explorer.model(), explorer.motion(), true)
                                   : graph.states[members[0]].duration.high();
    const double way = (Interval(onward) + stay).high();
    for (const int member : members) way_from[member] = way;
    longest = std::max(longest, way);
  }
  return longest;
}

double longest_way_to_goal(const UncertainModel& model, const SearchLimits& limits, bool ends_at_goal) try {
  if (limits.is_out_of_time() || model.states.size() > most_states_for_a_graph) return Interval::infinity;
  Explorer explorer(split_at(model, {&model.claims[0].condition, 1}), limits);
  StateGraph coarse = explorer.explore({.avoids_failure = ends_at_goal});
  double way = longest_way(coarse, explorer);
  if (std::isinf(way) && coarse.obstacle.empty()) {
    Exploration finer{.coarse = &coarse, .avoids_failure = ends_at_goal};
    explorer.refine(finer, [&](StateGraph& graph) {
      way = longest_way(graph, explorer);
      return std::isfinite(way);
    });
  }
  return way;
} catch (const inequalities::Obstacle&) {
  return Interval::infinity;
}

/// The nominal values first, then with ever more of them at an end of their range.
std::vector<Escape> escapes_to_try(std::span<const Uncertainty* const> free) {
  constexpr std::size_t most = 64;
  std::vector<Escape> tried(1);
  for (const Uncertainty* each : free) tried[0].push_back(each->declared.nearest_to(each->nominal));
  for (std::size_t base = 0; base < tried.size() && tried.size() < most; ++base) {
    for (std::size_t k = free.size(); k-- > 0;) {
      for (const double end : {free[k]->declared.low(), free[k]->declared.high()}) {
        Escape other = tried[base];
        other[k] = end;
        if (std::isfinite(end) && std::ranges::count(tried, other) == 0) tried.push_back(std::move(other));
      }
    }
  }
  return tried;
}

}  // namespace

std::optional<double> latest_arrival(const UncertainModel& model, const SearchLimits& limits) {
  const double way = longest_way_to_goal(model, limits, true);
  return std::isfinite(way) ? std::optional((Interval(limits.start_time) + way).high()) : std::nullopt;
}

std::optional<double> longest_absence(const UncertainModel& model, const SearchLimits& limits) {
  const double way = longest_way_to_goal(model, limits, false);
  return std::isfinite(way) ? std::optional(way) : std::nullopt;
}

std::optional<Escape> find_escape(const UncertainModel& model, const SearchLimits& limits) {
  std::vector<const Uncertainty*> free;
  for (const auto* list : {&model.numbers, &model.inputs}) {
    for (const Uncertainty& each : *list) free.push_back(&each);
  }
  for (const Escape& escape : escapes_to_try(free)) {
    if (limits.is_out_of_time()) break;
    UncertainModel held = model;
    auto value = escape.begin();
    for (auto* list : {&held.numbers, &held.inputs}) {
      for (Uncertainty& each : *list) {
        // The end of a range is a decimal, which lies beside the double.
        each.range = each.is_discrete ? *value : intersection(each.range, inequalities::widened(*value));
        ++value;
      }
    }
    if (Explorer(held, limits).explore({}).shows_all()) return escape;
  }
  return std::nullopt;
}

}  // namespace settle::verifying
