#include "runtime/verify/explorer.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <utility>

#include "runtime/verify/stays.h"

namespace settle::verifying {
namespace {

using inequalities::Obstacle;

/// The ends that a column has in the states' boxes, as far as they are numbers.
Interval core_of(const StateGraph& graph, int column, Interval expected) {
  Interval core = expected.is_bounded() ? expected : Interval::empty();
  for (const QualitativeState& state : graph.states) {
    for (const double end : {state.box[column].low(), state.box[column].high()}) {
      if (std::isfinite(end)) core = hull(core, end);
    }
  }
  if (core.width() > 1e-9 * core.magnitude() + 1e-50) return core;
  return core.is_empty() || core.magnitude() < 1e-50 ? Interval::around_zero(0.5)
                                                     : core + Interval::around_zero(core.magnitude() / 2);
}

void give_up_growing_ends(Box& box, const Box& other) {
  for (std::size_t k = 0; k < box.size(); ++k) {
    if (other[k].low() < box[k].low()) box[k] += Interval::at_most(0);
    if (other[k].high() > box[k].high()) box[k] += Interval::at_least(0);
  }
}

}  // namespace

class Explorer::Search {
 public:
  Search(Explorer& explorer, const Exploration& exploration, StateGraph& graph)
      : explorer_(explorer),
        exploration_(exploration),
        coarse_(exploration.coarse),
        graph_(graph),
        model_(explorer.model_),
        motion_(coarse_ == nullptr ? explorer.thorough_ : explorer.quick_),
        columns_(motion_.automaton().columns),
        grid_(coarse_ == nullptr ? Grid() : explorer.grid_over(*coarse_, exploration.parts)),
        steps_((exploration.path.empty() ? 24 : 256) + 4 * exploration.parts),
        integrator_(motion_, grid_, steps_),
        exits_(model_, motion_) {
    if (coarse_ == nullptr) return;
    for (const QualitativeState& state : coarse_->states) bounds_.emplace(state.key, &state.box);
  }

  void run() {
    const Exits first = exits_.at_start(explorer_.limits_.start_time);
    if (std::ranges::all_of(first.starts, [&](const Motion::Start& each) { return motion_.sweep(each).empty(); })) {
      throw Obstacle{"the rates have no value at the start"};
    }
    take(first, -1);
    for (; !pending_.empty(); pending_.pop_front()) leave(*pending_.front());
    for (auto& [place, entry] : entries_) graph_.states[entry.state].entries.push_back(std::move(entry.box));
  }

 private:
  using Key = std::vector<double>;

  /// Where a state is entered within one cell.
  struct Entry {
    int state = 0;
    Box box;
    int runs = 0;
    bool is_pending = false;
  };

  void spend(std::size_t work) {
    if (explorer_.limits_.is_out_of_time()) throw Obstacle{time_ran_out};
    explorer_.work_left_ -= static_cast<double>(work);
    if (explorer_.work_left_ < 0) throw Obstacle{work_ran_out};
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
    const std::span<const int> wanted = exploration_.wanted;
    if (!wanted.empty() && std::ranges::none_of(wanted, [&](int claim) { return graph_.is_shown[claim]; })) {
      throw Obstacle{"it shows nothing new"};
    }
  }

  void cover(int state, const Box& box) {
    QualitativeState& shown = graph_.states[state];
    Box outputs = motion_.outputs(box);
    judge(outputs, state);
    outputs.resize(model_.values.size());
    take_in(shown.values, outputs);
    take_in(shown.box, box);
    const auto numbers = std::span(shown.box).subspan(columns_.carried_count, model_.numbers.size());
    shown.numbers.assign(numbers.begin(), numbers.end());
  }

  [[nodiscard]] Key key_of(const Motion::Start& start) const {
    Key key(start.directions.begin(), start.directions.end());
    key.reserve(key.size() + columns_.discrete.size());
    for (const int column : columns_.discrete) key.push_back(start.box[column].low());
    return key;
  }

  /// The number that the state has or would get, or -1 if it is off the path.
  [[nodiscard]] int number_of(const Key& key, int from) const {
    if (exploration_.path.empty()) {
      const auto known = numbers_.find(key);
      return known == numbers_.end() ? static_cast<int>(graph_.states.size()) : known->second;
    }
    for (const int step : {from, from + 1}) {
      const bool is_step = step >= 0 && step < std::ssize(exploration_.path);
      if (is_step && coarse_->states[exploration_.path[step]].key == key) return step;
    }
    return -1;
  }

  [[nodiscard]] bool is_linked(int from, int to) const {
    if (from < 0) return graph_.states[to].is_first;
    return from == to ? graph_.states[to].repeats : std::ranges::binary_search(graph_.states[from].successors, to);
  }

  void link(int from, int to) {
    if (from < 0 || from == to) {
      (from < 0 ? graph_.states[to].is_first : graph_.states[to].repeats) = true;
    } else if (!is_linked(from, to)) {
      std::vector<int>& successors = graph_.states[from].successors;
      successors.insert(std::ranges::lower_bound(successors, to), to);
    }
  }

  void take(const Exits& exits, int from) {
    for (Motion::Start start : exits.starts) {
      const Key key = key_of(start);
      if (number_of(key, from) < 0) continue;
      if (coarse_ != nullptr && !(bounds_.contains(key) && narrow_all(start.box, *bounds_.at(key)))) continue;
      // Each lap of a cycle would be new, if only by its time.
      if (!motion_.uses_time() && exploration_.path.empty()) {
        start.box[columns_.time] = Interval::at_least(explorer_.limits_.start_time);
      }
      grid_.cut(
          start.box, [&](Box& part) { return motion_.contract(part, start.rates); },
          [&](const Grid::Cell& cell, const Box& part) { enter(key, cell, {start.directions, part}, from); });
    }
    judge(exits.conditions, from);
  }

  void enter(const Key& key, const Grid::Cell& cell, const Motion::Start& start, int from) {
    spend(1);
    const int state = number_of(key, from);
    const auto known = entries_.find({state, cell});
    const bool is_held = known != entries_.end() && holds_all(known->second.box, start.box);
    if (is_held && is_linked(from, state)) return;
    Box reached = motion_.sweep(start);
    if (reached.empty() || !narrow_all(reached, start.box)) return;
    if (exploration_.avoids_failure && motion_.outputs(reached)[model_.values.size()].is(0)) return;
    if (state == std::ssize(graph_.states)) {
      if (graph_.states.size() == explorer_.limits_.most_states) throw Obstacle{"there are too many states"};
      numbers_.emplace(key, state);
      graph_.states.push_back({.directions = start.directions, .predecessor = from, .key = key});
    }
    link(from, state);
    if (from != state) graph_.states[state].entered = hull(graph_.states[state].entered, reached[columns_.time]);
    cover(state, reached);
    if (is_held) return;

    Entry& entry = entries_[{state, cell}];
    entry.state = state;
    // After so many runs a growing end goes to the edge of its cell, so that the search ends.
    if (entry.runs > (coarse_ == nullptr ? 24 : 8)) give_up_growing_ends(entry.box, start.box);
    take_in(entry.box, start.box);
    grid_.keep_to(cell, entry.box);
    if (!std::exchange(entry.is_pending, true)) pending_.push_back(&entry);
  }

  std::vector<Leg> legs_from(const Entry& entry) {
    const QualitativeState& state = graph_.states[entry.state];
    const Motion::Start start{state.directions, entry.box};
    if (coarse_ != nullptr) return integrator_.follow(start, *bounds_.at(state.key));
    Box swept = motion_.sweep(start);
    if (swept.empty()) return {};
    return {{std::move(swept), Interval::at_least(0), entry.box[columns_.time], columns_.time}};
  }

  void leave(Entry& entry) {
    entry.is_pending = false;
    ++entry.runs;
    const std::vector<Leg> legs = legs_from(entry);
    spend(legs.size());
    const Directions directions = graph_.states[entry.state].directions;
    for (const Leg& leg : legs) cover(entry.state, leg.box);
    const std::size_t legs_in_a_cell = std::max(1, steps_ / exploration_.parts);
    Box passed;
    for (std::size_t k = 0; k < legs.size(); ++k) {
      take(exits_.by_itself(legs[k], directions), entry.state);
      take_in(passed, legs[k].box);
      if ((k + 1) % legs_in_a_cell == 0 || k + 1 == legs.size()) {
        take(exits_.by_switching(std::exchange(passed, {})), entry.state);
      }
    }
  }

  Explorer& explorer_;
  const Exploration& exploration_;
  const StateGraph* coarse_;
  StateGraph& graph_;
  const UncertainModel& model_;
  Motion& motion_;
  const inequalities::Columns& columns_;
  Grid grid_;
  int steps_;
  EpisodeIntegrator integrator_;
  ExitFinder exits_;
  std::map<Key, const Box*> bounds_;
  std::map<Key, int> numbers_;
  std::map<std::pair<int, Grid::Cell>, Entry> entries_;
  std::deque<Entry*> pending_;
};

Explorer::Explorer(UncertainModel model, SearchLimits limits)
    : model_(std::move(model)),
      limits_(std::move(limits)),
      allowance_(limits_.is_out_of_time),
      thorough_(model_, Motion::Care::thorough, allowance_),
      quick_(model_, Motion::Care::quick, allowance_),
      expected_(thorough_.automaton().columns.domain.size(), Interval::empty()) {}

Grid Explorer::grid_over(const StateGraph& graph, int parts) const {
  const inequalities::Columns& columns = thorough_.automaton().columns;
  Box ranges;
  for (const QualitativeState& state : graph.states) take_in(ranges, state.box);
  Grid grid;
  for (int column = 0; column < std::ssize(ranges); ++column) {
    const int number = column - columns.carried_count;
    const bool is_uncertain = number >= 0 && number < std::ssize(model_.numbers) &&
                              model_.numbers[number].range.width() > 1e-9 * ranges[column].magnitude();
    if (column < columns.real_count || is_uncertain || (column == columns.time && thorough_.uses_time())) {
      grid.add_axis(column, core_of(graph, column, expected_[column]), ranges[column], parts);
    }
  }
  return grid;
}

StateGraph Explorer::explore(const Exploration& exploration) {
  StateGraph graph{.is_shown = std::vector<bool>(model_.claims.size(), true),
                   .doubtful_state = std::vector<int>(model_.claims.size(), -1),
                   .parts = exploration.coarse == nullptr ? 0 : exploration.parts};
  try {
    std::vector<Expr> first = model_.first_states;
    std::ranges::transform(model_.carried, std::back_inserter(first), &Carried::first);
    if (has_node(first, [&](Expr node) { return std::ranges::count(model_.first_implicit.unknowns, node) > 0; })) {
      throw Obstacle{"no formula gives the first values of the states"};
    }
    for (std::size_t k = 0; k < model_.claims.size(); ++k) graph.is_shown[k] = model_.claims[k].can_be_shown;
    Search(*this, exploration, graph).run();
  } catch (const Obstacle& obstacle) {
    graph.obstacle = obstacle.reason;
    graph.is_shown.assign(model_.claims.size(), false);
  }
  return graph;
}

void Explorer::refine(Exploration& exploration, const std::function<bool(StateGraph&)>& is_enough) {
  constexpr int most_parts = 256;
  // Integration cannot narrow the unknowns of a loop.
  if (!model_.implicit.unknowns.empty()) return;
  work_left_ = 4e5;
  for (exploration.parts = 1; exploration.parts <= most_parts; exploration.parts *= 2) {
    StateGraph graph = explore(exploration);
    if ((graph.obstacle.empty() && is_enough(graph)) || work_left_ < 0 || limits_.is_out_of_time()) break;
  }
  work_left_ = Interval::infinity;
}

void Explorer::add_durations(StateGraph& graph) {
  std::size_t entry_count = 1;
  for (const QualitativeState& state : graph.states) entry_count += state.entries.size();
  const Grid grid = grid_over(graph, 1);
  EpisodeIntegrator integrator(quick_, grid, std::clamp(static_cast<int>(20'000 / entry_count), 8, 512));
  ExitFinder exits(model_, quick_);
  const auto duration_of = [&](int id) {
    const QualitativeState& state = graph.states[id];
    double shortest = exits.has_switches() ? 0 : Interval::infinity;
    double longest = 0;
    for (const Box& entry : state.entries) {
      if (limits_.is_out_of_time()) throw Obstacle{time_ran_out};
      for (Leg& leg : integrator.follow({state.directions, entry}, state.box)) {
        longest = std::fmax(longest, leg.locate(leg.box).high());
        if (leg.elapsed.low() < shortest)
          shortest = std::min(shortest, exits.by_itself(leg, state.directions).earliest);
      }
    }
    if (std::isinf(longest)) longest = longest_stay_among({&id, 1}, graph, model_, thorough_, false);
    return Interval::enclosing(shortest <= longest && std::isfinite(shortest) ? shortest : 0, longest);
  };
  try {
    for (int id = 0; id < std::ssize(graph.states) && graph.obstacle.empty(); ++id) {
      graph.states[id].duration = duration_of(id);
    }
  } catch (const Obstacle&) {
    return;
  }
}

}  // namespace settle::verifying
