#pragma once
#include <algorithm>
#include <string>
#include <vector>

#include "runtime/envelope/uncertain_model.h"

namespace settle::verifying {

/// A stretch of behaviour with fixed discrete values and inputs, in which no condition of an event changes and no
/// state variable turns.
struct QualitativeState {
  std::vector<int> directions;    ///< -1, 0 or 1 for each of the model's `states`
  std::vector<Interval> values;   ///< of the model's `variables`
  std::vector<Interval> numbers;  ///< those with which it may be reached
  std::vector<int> successors;    ///< in rising order, without itself
  int predecessor = -1;           ///< the state from which it was found, unless behaviours start in it
  bool is_first = false;          ///< behaviours may start in it
  bool repeats = false;           ///< an event may lead back into it
  /// From entering it to the next turn, event or change of an input.
  Interval duration = Interval::at_least(0);
  Interval entered = Interval::empty();  ///< the times at which it may be entered from another state

  // In the columns of the explorer that found it.
  std::vector<double> key;  ///< the directions and the mode
  std::vector<Interval> box;
  std::vector<std::vector<Interval>> entries;
};

/// If there is no obstacle, every behaviour is a path in it, for all numbers, inputs and time. Not every path is real.
struct StateGraph {
  std::vector<QualitativeState> states;
  std::string obstacle;  ///< why the graph is not complete
  /// For each of the model's claims: is it shown all over the graph, and else a state in or next to which it is not.
  std::vector<bool> is_shown;
  std::vector<int> doubtful_state;
  /// Into how many parts ranges were cut for integration; 0 if the signs of the rates were all that it took.
  int parts = 0;

  [[nodiscard]] bool shows_all() const { return obstacle.empty() && std::ranges::count(is_shown, false) == 0; }
  /// From a first state.
  [[nodiscard]] std::vector<int> path_to(int state) const;
  /// The states without a way out. None are known if the graph is not complete.
  [[nodiscard]] std::vector<int> dead_ends() const;
};

}  // namespace settle::verifying
