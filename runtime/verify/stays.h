#pragma once
#include "runtime/verify/motion.h"
#include "runtime/verify/state_graph.h"

namespace settle::verifying {

/// How long behaviours can stay among these states of a graph, because the time or the states that move only one way
/// run out of room. With `spans_events`, a state that an event can set does not count.
[[nodiscard]] double longest_stay_among(std::span<const int> members, const StateGraph& graph,
                                        const UncertainModel& model, Motion& motion, bool spans_events);

}  // namespace settle::verifying
