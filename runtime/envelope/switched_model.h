#pragma once
// An uncertain model as smooth motions, and the switches that end them.
#include <vector>

#include "runtime/envelope/jumps.h"
#include "runtime/envelope/uncertain_model.h"

namespace settle::flowpipe {

/// The truth of `argument >= 0`, or the floor of the argument. While it is held, formulas read `held` in its place, so
/// they stay smooth beyond its border. While `is_free`, they work it out.
struct HeldSwitch {
  Expr held;
  Expr is_free;
  Expr argument;  ///< it moves without jumps while the switches that it reads are held
  Expr rate;      ///< of the argument
  bool is_floor = false;
  bool steers = false;  ///< the rates or the loops read it
  /// On its border the loops have the same solution with either value, as with an ideal diode. So no argument jumps.
  bool is_seamless = false;
  /// The argument in the held values alone, if it is a straight line in time and reads no state.
  Expr clock = {};
  /// What the argument rests on, through loops too: numbers of `SwitchedModel::states` and of its `discretes`.
  std::vector<int> states_read = {};
  std::vector<int> discretes_read = {};

  /// The arguments that give this value. The upper border itself gives the next value.
  [[nodiscard]] Interval cell(double value) const { return cell_of_jump(is_floor, value); }
  [[nodiscard]] Interval values_for(Interval arguments) const { return is_floor ? floor(arguments) : arguments >= 0.0; }
};

/// The results of one program, in named stretches.
class ResultList {
 public:
  /// Gives the number of the first.
  int add(const std::vector<Expr>& more) {
    formulas.insert(formulas.end(), more.begin(), more.end());
    return static_cast<int>(formulas.size() - more.size());
  }

  std::vector<Expr> formulas;
};

struct SwitchedModel {
  /// The model's states, which move. Then what only events change: its Real carried atoms, its recalled ones and,
  /// if there are switches, by how much each behaviour's time is ahead of the integrator's clock.
  std::vector<Expr> states;
  int moving_count = 0;
  int first_recalled = 0;
  int delay = -1;

  /// Whole numbers: the other carried atoms, then `held` and `is_free` of each switch. The last two are 1 and the whole
  /// line, which the simplifier must not know.
  std::vector<Expr> discretes;
  int carried_count = 0;
  /// For each carried one: is it what a `when` remembers of its condition?
  std::vector<bool> is_memory;
  std::vector<HeldSwitch> switches;  ///< each after those that it reads

  /// With the rates of its unknowns, if a switch needs them.
  ImplicitPart implicit;
  ImplicitPart implicit_in_a_pass;  ///< the same unknowns

  /// The first states and the first carried values.
  std::vector<Expr> first;

  /// Between events. It begins with the rates.
  struct Motion : ResultList {
    int outputs = 0;    ///< the model's values and claims
    int arguments = 0;  ///< of the switches
    int switch_rates = 0;
    int carried = 0;  ///< the value of each; a memory follows its condition
    int time = 0;
    int is_idle = 0;  ///< any event that may happen changes nothing but memories
  } motion;

  /// In a pass of an event. It begins with the next states, without the delay, and the next carried values.
  struct Pass : ResultList {
    int carried = 0;
    int keeps = 0;      ///< for each of those before: is it the atom itself?
    int arguments = 0;  ///< of each switch after the pass, where that makes it a constant; else anything
    int claims = 0;
    int recalled = 0;  ///< what each recalls of the motion before the event
  } pass;

  [[nodiscard]] int held_of(int number) const { return carried_count + 2 * number; }
  [[nodiscard]] int is_free_of(int number) const { return held_of(number) + 1; }
};

/// A relation becomes a switch if the motion or a condition of an event reads it, and its argument has a rate.
[[nodiscard]] SwitchedModel make_switched_model(const UncertainModel& model);

}  // namespace settle::flowpipe
