#include "runtime/verify/state_graph.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "runtime/verify/motion.h"

namespace settle::verifying {
namespace {

using inequalities::Obstacle;
using inequalities::Passage;

constexpr std::size_t most_states = 20'000;
constexpr std::size_t most_input_combinations = 1024;
/// After so many growths an end of a range is given up, so that the search ends.
constexpr int most_growths = 40;

void give_up_growing_ends(Box& box, const Box& other) {
  for (std::size_t k = 0; k < box.size(); ++k) {
    if (other[k].low() < box[k].low()) box[k] += Interval::at_most(0);
    if (other[k].high() > box[k].high()) box[k] += Interval::at_least(0);
  }
}

/// Grows the ranges in which each state is entered, until they hold all that comes from the others.
class Search {
 public:
  Search(const UncertainModel& model, StateGraph& graph)
      : model_(model), graph_(graph), motion_(model), columns_(motion_.automaton().columns) {}

  void run(double start_time, const std::function<bool()>& is_out_of_time) {
    start(start_time);
    while (!pending_.empty()) {
      if (is_out_of_time()) throw Obstacle{"time ran out"};
      leave(pending_.extract(pending_.begin()).value());
    }
  }

 private:
  struct Ranges {
    Box entry;
    Box swept;
    int growths = 0;
  };

  [[nodiscard]] std::vector<Box> with_all_inputs(const Box& box) const {
    std::vector<Box> boxes{box};
    for (const auto& [column, range] : motion_.switches()) {
      const double count = floor(range.high()) - ceil(range.low()) + 1;
      if (!(count * static_cast<double>(boxes.size()) <= most_input_combinations)) {
        throw Obstacle{"the discrete inputs have too many combinations"};
      }
      for (Box& each : std::exchange(boxes, {})) {
        for (int k = 0; k < count; ++k) {
          each[column] = ceil(range.low()) + k;
          boxes.push_back(each);
        }
      }
    }
    return boxes;
  }

  void start(double time) {
    inequalities::BoxFormulas first(motion_.automaton().first);
    for (Box& box : with_all_inputs(columns_.domain)) {
      box[columns_.time] = time;
      std::ranges::copy(first.ranges(box), box.begin());
      if (std::ranges::any_of(box, &Interval::is_empty)) throw Obstacle{"a variable has no first value"};
      for (const Box& mode : motion_.transitions().first_modes(box)) {
        judge(motion_.outputs(mode), -1);
        run_event(motion_.transitions().passage_from(mode), -1);
      }
    }
  }

  /// The claims' conditions are the last of the ranges.
  void judge(const Box& ranges, int state) {
    const std::size_t count = model_.claims.size();
    for (std::size_t k = 0; k < count && ranges.size() >= count; ++k) {
      const Interval condition = ranges[ranges.size() - count + k];
      if (!may_fail(condition) && !condition.is_empty()) continue;
      graph_.is_shown[k] = false;
      if (graph_.doubtful_state[k] < 0) graph_.doubtful_state[k] = state;
    }
  }

  void run_event(Passage passage, int from) {
    Box conditions;
    for (Passage& settled : motion_.transitions().settle(std::move(passage), conditions)) {
      for (const Motion::Start& each : motion_.starts(settled.box)) enter(each, from);
      judge(motion_.outputs(settled.box), from);
    }
    judge(conditions, from);
  }

  void enter(const Motion::Start& start, int from) {
    if (motion_.sweep(start).empty()) return;
    std::vector<double> key(start.directions.begin(), start.directions.end());
    key.reserve(key.size() + columns_.discrete.size());
    for (const int column : columns_.discrete) key.push_back(start.box[column].low());
    const auto [place, is_new] = numbers_.try_emplace(std::move(key), static_cast<int>(ranges_.size()));
    const int state = place->second;
    if (is_new) {
      if (ranges_.size() == most_states) throw Obstacle{"there are too many states"};
      ranges_.emplace_back();
      graph_.states.emplace_back().directions = start.directions;
      graph_.states.back().predecessor = from;
    }
    if (from >= 0 && from != state) {
      std::vector<int>& successors = graph_.states[from].successors;
      const auto next = std::ranges::lower_bound(successors, state);
      if (next == successors.end() || *next != state) successors.insert(next, state);
    }
    if (is_new || !inequalities::holds_all(ranges_[state].entry, start.box)) grow(state, start);
  }

  void grow(int state, const Motion::Start& start) {
    Ranges& ranges = ranges_[state];
    if (++ranges.growths > most_growths) give_up_growing_ends(ranges.entry, start.box);
    inequalities::take_in(ranges.entry, start.box);
    inequalities::take_in(ranges.swept, motion_.sweep(start));
    inequalities::take_in(ranges.swept, motion_.sweep({start.directions, ranges.entry}));
    QualitativeState& shown = graph_.states[state];
    shown.values = motion_.outputs(ranges.swept);
    judge(shown.values, state);
    shown.values.resize(model_.values.size());
    const auto numbers = std::span(ranges.swept).subspan(columns_.carried_count, model_.numbers.size());
    shown.numbers.assign(numbers.begin(), numbers.end());
    pending_.insert(state);
  }

  void leave(int state) {
    const Box swept = ranges_[state].swept;
    const Directions directions = graph_.states[state].directions;
    for (const Motion::Start& each : motion_.turns(swept, directions)) enter(each, state);
    std::vector<Passage> departures;
    if (!motion_.is_at_rest(directions)) departures = motion_.transitions().departures(swept);
    switch_inputs(swept, state);
    for (Passage& departure : departures) {
      switch_inputs(departure.box, state);
      run_event(std::move(departure), state);
    }
  }

  void switch_inputs(const Box& before, int from) {
    for (Box& box : with_all_inputs(before)) {
      if (box == before) continue;
      for (const inequalities::Trigger& trigger : motion_.automaton().triggers) {
        const auto has_changed = [&](int column) { return box[column] != before[column]; };
        if (trigger.may_jump || std::ranges::any_of(trigger.gap.rows()[0].columns, has_changed)) {
          box[trigger.column] = Interval::whole();
        }
      }
      run_event(motion_.transitions().passage_from(std::move(box)), from);
    }
  }

  const UncertainModel& model_;
  StateGraph& graph_;
  Motion motion_;
  const inequalities::Columns& columns_;
  std::map<std::vector<double>, int> numbers_;
  std::vector<Ranges> ranges_;
  std::set<int> pending_;
};

}  // namespace

std::vector<int> StateGraph::path_to(int state) const {
  std::vector<int> path;
  for (; state >= 0; state = states[state].predecessor) path.push_back(state);
  std::ranges::reverse(path);
  return path;
}

std::vector<int> StateGraph::dead_ends() const {
  std::vector<int> found;
  for (std::size_t k = 0; k < states.size() && obstacle.empty(); ++k) {
    if (states[k].successors.empty()) found.push_back(static_cast<int>(k));
  }
  return found;
}

StateGraph make_state_graph(const UncertainModel& model, double start_time,
                            const std::function<bool()>& is_out_of_time) {
  StateGraph graph;
  graph.is_shown.assign(model.claims.size(), true);
  graph.doubtful_state.assign(model.claims.size(), -1);
  try {
    if (!model.implicit.unknowns.empty() || !model.first_implicit.unknowns.empty()) {
      throw Obstacle{"the model has equations that cannot be solved for their unknowns by a formula"};
    }
    Search(model, graph).run(start_time, is_out_of_time);
    if (graph.states.empty()) throw Obstacle{"the rates have no value at the start"};
  } catch (const Obstacle& obstacle) {
    graph.obstacle = obstacle.reason;
    graph.is_shown.assign(model.claims.size(), false);
  }
  return graph;
}

}  // namespace settle::verifying
