#pragma once
#include <optional>
#include <string>
#include <vector>

#include "runtime/model/state_selection.h"
#include "runtime/program/system.h"

namespace settle {

/// One of the model's unknowns, in time.
struct MovingUnknown {
  UnknownSlots unknown;      ///< its `start` is a slot of its own, which a setting can replace
  int first_derivative = 0;  ///< in `DynamicProgram::derivatives`
  int highest_order = 0;     ///< that the equations have, once they are differentiated
  int written_order = 0;     ///< the same before that
  bool has_start = false;
};

/// A relation, or a floor or ceil, that keeps its value between events.
struct SwitchSlots {
  Slot held = no_slot;
  bool is_relation = false;
  std::vector<Slot> atoms;  ///< what it looks at
  int origin = 0;
  std::string text;
};

struct SwitchSet {
  std::vector<SwitchSlots> each;
  FormulaSet now;     ///< what each would be if it were not held
  FormulaSet values;  ///< the same, but NaN where a relation's side has no value
  /// Continuous measures that pass through zero where the switches change, or NaN if there is none. The same for the
  /// relations in assertions follow.
  FormulaSet distances;
  FormulaSet sizes;  ///< what an error in a distance is measured against
  std::vector<int> assertion_of_distance;
  /// For each relation between time and a discrete value: that value, and 1 if it changes only just after it.
  FormulaSet timers;
};

struct SampleSlots {
  Slot slot = no_slot;
  std::string text;
};

struct ReinitSlots {
  Slot state = no_slot;
  int origin = 0;
};

struct CallSlots {
  int function = 0;      ///< in `Program::c_calls`
  FormulaSet arguments;  ///< after the condition under which it is due
  std::vector<Slot> results;
};

/// With the switches, the `EventStep` of runtime/dynamics/event_step.h.
struct EventSet {
  std::vector<SampleSlots> samples;
  FormulaSet clocks;  ///< each sample's start and interval
  std::vector<Slot> memories;
  std::vector<int> discrete_memories;  ///< those whose change calls for another pass
  FormulaSet sources;                  ///< of the memories
  std::vector<ReinitSlots> reinits;
  FormulaSet next;  ///< of the memories, and then each reinit's condition and value
  std::vector<CallSlots> calls;
};

struct DelaySlots {
  Slot held = no_slot;
  bool is_continuous = false;  ///< or else its argument changes only at events
  bool has_fixed_time = false;
  int origin = 0;
};

struct DelaySet {
  std::vector<DelaySlots> each;
  FormulaSet formulas;  ///< each one's argument, delay time and longest delay time
};

/// The first instant: see `InitialSystem`.
struct InitialSet {
  System system;
  /// The same with its relations not held, if it has any.
  std::optional<System> released;
  /// Of every unknown, aliases too.
  std::vector<Slot> slots;
  std::vector<Slot> starts;
  FormulaSet memories;
  FormulaSet surplus;  ///< each left and right side
  std::vector<int> surplus_origins;
};

/// A model in time.
struct DynamicProgram {
  Program program;
  Slot time = no_slot;
  Slot initial = no_slot;
  Slot terminal = no_slot;
  Slot leniency = no_slot;

  std::vector<MovingUnknown> unknowns;
  std::vector<UnknownSlots> derivatives;

  /// From the states to all else, for the choice of states that the start values suggest.
  std::vector<int> state_counts;
  System instant;
  /// For any other choice: all equations and their derivatives, with their aliases. None if there is no choice.
  std::vector<int> equations;
  StateCandidates ties;
  FormulaSet tie_slopes;

  InitialSet first_instant;
  SwitchSet switches;
  EventSet events;
  DelaySet delays;

  std::vector<Notice> assertions;
  FormulaSet conditions;
  std::vector<Notice> terminations;
  FormulaSet termination_conditions;

  std::vector<Notice> requirements;  ///< see `conditions_have_values`
  FormulaSet requirement_conditions;
  std::vector<Slot> exact_starts;  ///< see the function of this name
  std::vector<Slot> calculated;    ///< the parameters that follow other parameters

  /// The unknown itself for order 0.
  [[nodiscard]] const UnknownSlots& derivative(const MovingUnknown& each, int order) const {
    return order == 0 ? each.unknown : derivatives[each.first_derivative + order - 1];
  }
};

}  // namespace settle
