#include "runtime/verify/exits.h"

#include <algorithm>
#include <utility>

namespace settle::verifying {

using inequalities::Obstacle;
using inequalities::Passage;

ExitFinder::ExitFinder(const UncertainModel& model, Motion& motion)
    : model_(model), motion_(motion), columns_(motion.automaton().columns) {}

bool ExitFinder::has_switches() const {
  return std::ranges::any_of(motion_.switches(), [](const Motion::Switch& each) { return !each.range.is_point(); });
}

std::vector<Box> ExitFinder::with_all_inputs(const Box& box) const {
  constexpr double most_combinations = 1024;
  std::vector<Box> boxes{box};
  for (const Motion::Switch& input : motion_.switches()) {
    const double count = floor(input.range.high()) - ceil(input.range.low()) + 1;
    if (!(count * static_cast<double>(boxes.size()) <= most_combinations)) {
      throw Obstacle{"the discrete inputs have too many combinations"};
    }
    for (Box& each : std::exchange(boxes, {})) {
      for (int k = 0; k < count; ++k) {
        each[input.column] = ceil(input.range.low()) + k;
        boxes.push_back(each);
      }
    }
  }
  return boxes;
}

std::vector<Box> ExitFinder::first_modes(Box box, double time) {
  box[columns_.time] = time;
  std::ranges::copy(inequalities::BoxFormulas(motion_.automaton().first).ranges(box), box.begin());
  if (std::ranges::any_of(box, &Interval::is_empty)) throw Obstacle{"a variable has no first value"};
  return motion_.transitions().first_modes(box);
}

/// The claims' conditions are the last of the ranges. One without a value is not shown.
void ExitFinder::note_conditions(const Box& ranges, Exits& exits) const {
  if (ranges.size() < model_.claims.size()) return;
  Box conditions(ranges.end() - std::ssize(model_.claims), ranges.end());
  std::ranges::replace_if(conditions, &Interval::is_empty, truth(true, true));
  take_in(exits.conditions, conditions);
}

void ExitFinder::run_event(Passage passage, Exits& exits) {
  Box conditions;
  for (const Passage& settled : motion_.settle(std::move(passage), conditions)) {
    std::ranges::move(motion_.starts(settled.box), std::back_inserter(exits.starts));
    note_conditions(motion_.outputs(settled.box), exits);
  }
  note_conditions(conditions, exits);
}

Exits ExitFinder::at_start(double time) {
  Exits exits;
  for (const Box& box : with_all_inputs(columns_.domain)) {
    for (const Box& mode : first_modes(box, time)) {
      note_conditions(motion_.outputs(mode), exits);
      run_event(motion_.transitions().passage_from(mode), exits);
    }
  }
  // An input that is held at another value from then on still has its start value at the very first moment.
  Box nominal = columns_.domain;
  for (const Motion::Switch& input : motion_.switches()) nominal[input.column] = input.first;
  for (const Box& mode : first_modes(nominal, time)) note_conditions(motion_.outputs(mode), exits);
  return exits;
}

void ExitFinder::switch_inputs(const Box& before, Exits& exits) {
  for (Box& box : with_all_inputs(before)) {
    if (box == before) continue;
    for (const inequalities::Trigger& trigger : motion_.automaton().triggers) {
      const auto has_changed = [&](int column) { return box[column] != before[column]; };
      if (trigger.may_jump || std::ranges::any_of(trigger.gap.rows()[0].columns, has_changed)) {
        box[trigger.column] = Interval::whole();
      }
    }
    run_event(motion_.transitions().passage_from(std::move(box)), exits);
  }
}

Exits ExitFinder::by_switching(const Box& box) {
  Exits exits;
  Box before = box;
  motion_.transitions().recall(box, before);
  switch_inputs(before, exits);
  return exits;
}

Exits ExitFinder::by_itself(const Leg& leg, const Directions& directions) {
  Exits exits;
  const auto is_reached = [&](Box& part) {
    const Interval when = leg.locate(part);
    if (!when.is_empty()) exits.earliest = std::min(exits.earliest, when.low());
    return !when.is_empty();
  };
  for (Motion::Start& turn : motion_.turns(leg.box, directions)) {
    // Where a rate jumps, its new sign may begin just beyond the leg.
    Box whole = leg.box;
    if (is_reached(motion_.has_continuous_rates() ? turn.box : whole)) exits.starts.push_back(std::move(turn));
  }
  if (motion_.is_at_rest(directions)) return exits;
  for (Passage& departure : motion_.transitions().departures(leg.box)) {
    if (!is_reached(departure.box)) continue;
    // First without a switch, so that a trace has none that it does not need.
    run_event(departure, exits);
    switch_inputs(departure.box, exits);
  }
  return exits;
}

}  // namespace settle::verifying
