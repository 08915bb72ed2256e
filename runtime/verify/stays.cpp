#include "runtime/verify/stays.h"

#include <algorithm>
#include <cmath>

namespace settle::verifying {

double longest_stay_among(std::span<const int> members, const StateGraph& graph, const UncertainModel& model,
                          Motion& motion, bool spans_events) {
  Box ranges;
  for (const int member : members) take_in(ranges, graph.states[member].box);
  const double by_time = longest_stay_in(ranges[motion.automaton().columns.time], 1.0);
  std::vector<std::size_t> one_way;
  for (std::size_t k = 0; k < model.states.size(); ++k) {
    Interval directions = Interval::empty();
    for (const int member : members) directions = hull(directions, graph.states[member].directions[k]);
    const bool may_jump = spans_events && model.next_states[k] != model.states[k];
    if (!may_jump && directions.width() < 2 && ranges[k].is_bounded()) one_way.push_back(k);
  }

  // If at each moment one of them is fast enough to cross its range in `time`, they all are through soon.
  const auto one_is_fast = [&](double time) {
    return std::ranges::none_of(members, [&](int member) {
      const QualitativeState& state = graph.states[member];
      Box rates = closed_signs(state.directions);
      for (const std::size_t k : one_way) {
        narrow(rates[k], Interval::around_zero(((Interval(ranges[k].high()) - ranges[k].low()) / time).high()));
      }
      return motion.has_rates_in(state.box, rates);
    });
  };
  int too_short = -40;
  int enough = 40;
  if (one_way.empty() || !one_is_fast(std::ldexp(1, enough))) return by_time;
  while (enough - too_short > 1) {
    const int middle = (enough + too_short) / 2;
    (one_is_fast(std::ldexp(1, middle)) ? enough : too_short) = middle;
  }
  return std::min(by_time, std::ldexp(static_cast<double>(one_way.size()), enough));
}

}  // namespace settle::verifying
