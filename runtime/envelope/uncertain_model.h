#pragma once
// A model in time, as the engines that prove things about all of its behaviours need it.
#include <vector>

#include "runtime/model/equation_system.h"
#include "runtime/model/explicit_form.h"
#include "runtime/model/settings.h"
#include "runtime/number/interval.h"

namespace settle {

/// A fixed but unknown number, or an input that may take any value of its range at any moment.
struct Uncertainty {
  /// A parameter that is set to a range, an input, or a spare symbol that stands for a `Settle.between`.
  Expr atom;
  Expr source;        ///< the same, or that `Settle.between` as it is in the flat model
  std::string name;   ///< for people
  Interval range;     ///< rounded outward
  Interval declared;  ///< rounded to nearest: where witnesses are sought
  double nominal = 0;
  bool is_discrete = false;  ///< it takes whole numbers only
};

/// A discrete value that is carried along: pre(x), what a `when` remembers of its condition, or a count of samples.
struct Carried {
  Expr atom;
  Expr first;
  /// An event is under way while this differs from `atom`. Each pass of it gives all atoms their `next` at once.
  Expr next;
  bool is_real = false;
};

/// Is it the count of a `sample`?
[[nodiscard]] inline bool counts_samples(const Carried& carried) {
  return carried.atom.op() == Op::pre && carried.atom[0].op() == Op::sample;
}

/// pre of a continuous variable that may jump in the same event.
struct Recalled {
  Expr atom;
  Expr first;
  Expr before;  ///< in the motion that the event ends: the atom's value in the first pass
  Expr next;    ///< in one pass: its value in the next
};

/// A condition that is asked of all behaviours.
struct Claim {
  Expr condition;
  /// One of the model's assertions, by its number; or else that `variable` is within its min and max.
  int assertion = -1;
  Expr variable = {};
  /// Not if it may fail at the instants of `initial()` or `terminal()`, in a way that the condition does not tell.
  bool can_be_shown = true;
  bool is_inside_when = false;
};

/// Formulas are in time, the numbers, the inputs, the states, the carried atoms and the implicit unknowns. Relations
/// are not held, and the only marks left are bands. `first` values are in the numbers, the inputs and `first_implicit`.
struct UncertainModel {
  std::vector<Uncertainty> numbers;
  std::vector<Uncertainty> inputs;
  Settings fixed;  ///< the settings that are not ranges

  std::vector<Expr> states;
  std::vector<Expr> first_states;
  ImplicitPart first_implicit;

  // Between events.
  std::vector<Expr> rates;
  ImplicitPart implicit;
  std::vector<Expr> variables;  ///< the symbols that the answer lists
  std::vector<Expr> values;     ///< of those
  std::vector<Claim> claims;
  std::vector<ConservedQuantity> hidden_invariants;
  std::vector<Expr> changed_by_terminal;  ///< those of the variables that the event of `terminal()` may change

  // In a pass of an event.
  std::vector<Carried> carried;
  std::vector<Recalled> recalled;
  std::vector<Expr> next_states;  ///< each is the state itself, unless it has a `reinit`
  /// Those of `implicit`, with what the when-clauses that fire give. They also hold between events. Empty unless an
  /// event reads an unknown that it changes.
  std::vector<Expr> event_residuals;
  std::vector<Expr> event_conditions;  ///< of the claims, for assertions inside `when`

  /// The loops' equations for whatever reads their unknowns in an event. They also hold between events.
  [[nodiscard]] const std::vector<Expr>& residuals_in_a_pass() const {
    return event_residuals.empty() ? implicit.residuals : event_residuals;
  }
  /// Of a number or an input; the whole line for any other atom.
  [[nodiscard]] Interval range_of(Expr atom) const;
  /// The values, then the claims' conditions: what an `Enclosure` has ranges of.
  [[nodiscard]] std::vector<Expr> outputs() const;
};

/// Leaves the first values as they are.
void rewrite_motion_and_events(UncertainModel& model, Rewriter& rewrite);

/// `variables` are the symbols to list. A Real input without min and max keeps its value; a discrete one never does,
/// unless it is set. Throws InputError for a wrong model, for one that has no first values, and for what is not
/// supported: a `while`, a discrete unknown in a loop, and see `states_for_proofs`.
[[nodiscard]] UncertainModel make_uncertain_model(const FlatModel& model, const Settings& settings,
                                                  std::span<const Expr> variables, double start_time);

}  // namespace settle
