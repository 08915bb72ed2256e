#pragma once
// The one meaning of events, after sections 3.7.5, 8.3.5, 8.3.6 and 8.5 and appendix B of the Modelica specification.
// Simulations run these formulas on doubles, and proofs on intervals.
//
// 1. Between events each switch keeps its held value and no sample is true.
// 2. An event begins where a switch would change, a sample is due or an input jumps. First every memory takes its
//    source's value, so that pre(x) is x just before the event.
// 3. In a pass, the equations are solved with the memories fixed, until the switches agree with the solution. The
//    impure calls that are due are made, once each. Samples are true in the first pass alone.
// 4. Then, all at once, each reinit that is due gives its variable its value, and each memory takes its `next`.
// 5. The event ends after a pass in which no sample was true, no reinit was due and no discrete memory changed.

#include <vector>

#include "runtime/expression/walk.h"
#include "runtime/model/flat_model.h"

namespace settle {

/// A relation, or a floor or ceil, that keeps its value between events.
struct Switch {
  Expr held;  ///< the atom
  Expr now;   ///< what it would be if it were not held
  int origin = 0;
};

/// pre(x), and what a `when` remembers of its condition.
struct Memory {
  Expr atom;
  Expr source;
  Expr next = source;  ///< the source once the pass's reinits have taken effect
};

/// An impure call. The equations read its results from atoms, which keep them until it is made again.
struct HeldCall {
  ImpureCall written;
  std::vector<Expr> results;
};

/// A `delay`. A simulation gives its atom a value from the past of `source`; at the first instant they are equal.
struct HeldDelay {
  Expr held;
  Expr source;
  Expr delay_time;
  Expr longest;
  int origin = 0;
};

/// Is it the atom of one?
[[nodiscard]] inline bool is_delayed(Expr atom) { return atom.op() == Op::pre && atom[0].op() == Op::delay; }

struct EventStep {
  std::vector<Switch> switches;  ///< inner ones first
  std::vector<Memory> memories;
  std::vector<Expr> samples;
  std::vector<Reinit> reinits;    ///< one for each variable that has any
  std::vector<HeldCall> calls;    ///< each after those that its arguments rest on
  std::vector<HeldDelay> delays;  ///< inner ones first
};

/// Puts atoms in the place of whatever only events change, and notes in an `EventStep` how they change.
class EventRewriter {
 public:
  /// Both must outlive it.
  EventRewriter(const FlatModel& model, EventStep& step);

  Expr hold(Expr formula, int origin);
  Equation hold(const Equation& equation);
  /// Adds the model's reinits and impure calls. It comes last, with the equations that `hold` has given.
  void finish(std::span<const Equation> equations);

 private:
  Expr replace(Expr node);
  Expr add_switch(Expr written, Expr now);
  Expr add_memory(Expr atom, Expr source);
  void add_reinits();
  void add_calls(std::span<const Equation> equations);

  const FlatModel& model_;
  EventStep& step_;
  Rewriter hold_;
  Rewriter as_name_;
  ExprSet impure_;
  ExprSet seen_;
  int origin_ = 0;
};

/// Can it change between events?
[[nodiscard]] bool is_continuous(const FlatModel& model, Expr formula);

/// Each switch's atom, with the formula that it would have if no switch were held.
[[nodiscard]] ExprMap<Expr> released_switches(const EventStep& step);

}  // namespace settle
