#include "compiler/signs/walks.h"

namespace settle::signs {

Walks::Walks(const SignedGraph& graph, const Disturbance& disturbance)
    : graph_(graph), disturbance_(disturbance), arrivals_(graph.size()) {
  for (bool changed = true; changed;) {
    changed = false;
    for (int variable = 0; variable < graph.size(); ++variable) changed = follow_arcs_to(variable) || changed;
  }
}

bool Walks::term_counts(int variable, const Slope& slope, Stage stage) const {
  if (!reaches(slope.column)) return false;
  return stage == Stage::rest ? slope.by_value != zero : lag_through(variable, slope) == arrivals_[variable].lag;
}

bool Walks::disturbance_counts(int variable, Stage stage) const {
  return disturbance_.slopes[variable] != zero &&
         (stage == Stage::rest || graph_.own(variable).order() == arrivals_[variable].lag);
}

int Walks::lag_through(int variable, const Slope& slope) const {
  return arrivals_[slope.column].lag + graph_.own(variable).order() - slope.order();
}

bool Walks::follow_arcs_to(int variable) {
  Arrival& arrival = arrivals_[variable];
  const Arrival before = arrival;
  const auto arrive = [&](int from, int lag, Signs signs, bool is_sure) {
    if (lag < arrival.lag) {
      arrival.lag = lag;
      arrival.source = from;
    }
    arrival.signs = arrival.signs | graph_.effect(variable, signs).without_zero();
    arrival.is_sure = arrival.is_sure || is_sure;
  };
  const Signs direct = disturbance_.slopes[variable];
  if (direct != zero) arrive(no_variable, graph_.own(variable).order(), direct, direct.is_strict());
  for (const Slope& slope : graph_.equations[variable]) {
    const int from = slope.column;
    if (from == variable || !reaches(from)) continue;
    arrive(from, lag_through(variable, slope), slope.leading() * signs_at(from),
           surely_reaches(from) && slope.leading().is_strict());
  }
  return arrival != before;
}

}  // namespace settle::signs
