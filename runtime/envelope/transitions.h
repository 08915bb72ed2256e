#pragma once
#include <functional>

#include "runtime/envelope/tube.h"

namespace settle::inequalities {

/// Behaviours in the course of an event. All discrete columns are points.
struct Passage {
  Box box;
  std::vector<char> changed;  ///< for each column: since the triggers were last looked at
  std::vector<char> reset;    ///< for each state: since the event began
};

/// Finds where events can happen, and what becomes of the behaviours in them. It throws an Obstacle if there is no end
/// to the possibilities.
class Transitions {
 public:
  explicit Transitions(const Automaton& automaton);

  /// Keeps the part of the box where its triggers can have their values. False if there is none.
  bool keep_to_mode(Box& box);

  /// The box, split by the values that the discrete columns can have at the start.
  [[nodiscard]] std::vector<Box> first_modes(const Box& box);

  /// Where a trigger of the box's mode can change, with the new values.
  [[nodiscard]] std::vector<Passage> departures(const Box& swept);

  /// Runs the passes of an event. `conditions` takes in the ranges of the claims during them, over as much of each
  /// pass's box as `narrowed` leaves.
  [[nodiscard]] std::vector<Passage> settle(Passage start, Box& conditions,
                                            const std::function<Box(Box)>& narrowed = {});

  [[nodiscard]] Passage passage_from(Box box) const;
  /// Puts into `box` what an event recalls of the motion `before` it. `departures` does so itself.
  void recall(const Box& before, Box& box) { put_recalled(recalled_before_.ranges(before), box); }

 private:
  struct TriggerFormulas {
    const Trigger& trigger;
    BoxFormulas gap;
    BoxFormulas rate;
    Propagator propagator;
  };
  using Passages = std::vector<Passage>;

  Interval argument_of(TriggerFormulas& formulas, Box& box) const;
  bool confine(TriggerFormulas& formulas, Interval cell, Box& box) const;
  void add_values(TriggerFormulas& formulas, Passage& from, bool time_passes, Passages& to) const;
  void add_crossings(TriggerFormulas& formulas, Passage& from, const Box& swept, Passages& to) const;
  Passages update_triggers(Passage start, const Box* swept);
  void put_recalled(const Box& values, Box& box) const;
  bool run_pass(Passage& passage);
  [[nodiscard]] Box just_around(const Box& place, Box others) const;

  const Columns& columns_;
  std::vector<TriggerFormulas> triggers_;
  BoxFormulas next_;
  BoxFormulas keeps_;
  BoxFormulas rests_;
  BoxFormulas conditions_;
  BoxFormulas recalled_first_;
  BoxFormulas recalled_before_;
  BoxFormulas recalled_next_;
  LoopEncloser loop_;
  const Loop& equations_;
};

}  // namespace settle::inequalities
