#pragma once
// An uncertain model as a hybrid automaton on the columns of a box. Whatever jumps in the formulas of an event gets a
// column of its own, so that within a mode those formulas are continuous and the discrete ones have one value.
#include "runtime/bounds/circuit.h"
#include "runtime/envelope/jumps.h"
#include "runtime/envelope/uncertain_model.h"

namespace settle::inequalities {

/// Ends a proof. It says why in plain words.
struct Obstacle {
  std::string reason;
};

inline constexpr const char* lost_loop = "the solution of an algebraic loop could not be enclosed";

/// The truth of `argument >= 0`, or the floor of the argument. On a border it keeps its value until the flow crosses.
struct Trigger {
  int column;
  bool is_floor;
  bool may_jump;  ///< its argument can change in no time, as an input can
  Circuit gap;    ///< the argument less the `slack` column
  Circuit rate;   ///< of the argument, unless it may jump

  /// Where the argument is while the trigger has this value, borders included.
  [[nodiscard]] Interval cell(double value) const { return cell_of_jump(is_floor, value); }
};

/// Equations for some of the columns.
struct Loop {
  std::vector<int> unknowns;
  std::vector<double> guesses;
  /// Nothing in the residuals jumps, so neither does a solution.
  bool is_continuous;
  BoundsProblem problem;
  Circuit residuals;
  Box rooms;  ///< for each unknown: see `room_for`
};

/// The first columns are the states, then the Real carried atoms, the other carried atoms, and the numbers.
struct Columns {
  int state_count = 0;
  int real_count = 0;     ///< of states and Real carried atoms
  int carried_count = 0;  ///< of states and all carried atoms
  int time = 0;
  int slack = 0;
  std::vector<int> discrete;  ///< their values name a mode
  std::vector<int> free;      ///< inputs, places in bands and implicit unknowns: they remember nothing
  std::vector<int> recalled;  ///< they are the whole line between events
  Box domain;
  Box nominal;  ///< the same, with the numbers at their nominal values
};

/// It is immutable, so threads may share it.
struct Automaton {
  Columns columns;
  std::vector<Trigger> triggers;  ///< each after those that its argument holds
  Loop first_loop;
  Loop loop;
  Circuit first;  ///< of the states and the carried atoms
  Circuit rates;
  Circuit outputs;
  Circuit next;   ///< of the states and the carried atoms, after one pass of an event
  Circuit keeps;  ///< for each Real one of those: is `next` the column itself?
  Circuit rests;  ///< for each Real one of those: is `next` the column itself, or else fixed between events?
  Circuit event_conditions;
  // The members of each `Recalled`.
  Circuit recalled_first;
  Circuit recalled_before;
  Circuit recalled_next;
  std::vector<Expr> rate_formulas;  ///< `symbol(k)` stands for column k

  /// Does any formula of the motion or the events hold the time?
  [[nodiscard]] bool uses_time() const;
};

[[nodiscard]] bool holds_column(const Circuit& circuit, int column);

/// Somewhat beyond the min and max of a loop's unknown, so that it can be shown to stay within them.
[[nodiscard]] Interval room_for(Expr unknown, const UncertainModel& model);

[[nodiscard]] Automaton make_automaton(const UncertainModel& model);

}  // namespace settle::inequalities
