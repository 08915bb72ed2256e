#pragma once
// A model as scalar variables and equations. The flattener makes it, and a generated simulator declares it again, so
// the compiler's passes and the engines work on the same type.
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "runtime/expression/expr.h"
#include "runtime/model/kinds.h"
#include "runtime/support/error.h"

namespace settle {

/// One declaration in the source, shared by the array elements and instances for which all of this is the same.
struct Declaration {
  Place place;  ///< of the declared name
  Role role = Role::continuous;
  Type type = Type::real;
  std::string unit = {};
  std::string description = {};
  std::vector<std::string> literals = {};  ///< of an enumeration; the first has the value 1
  bool fixed = false;                      ///< a simulation begins exactly at `start`
  Tearing tearing = Tearing::automatic;
  LoopMethod method = LoopMethod::automatic;  ///< for the loop that searches for it
  StateSelect state_select = StateSelect::as_default;

  friend bool operator==(const Declaration&, const Declaration&) = default;
};

/// A scalar variable or parameter. Its attributes are expressions in parameters, and may not exist.
struct Variable {
  std::string name;  ///< flat: `pipe[2].q`, `G[1,2]`, `'a b'`. Subscripts are always whole numbers from 1
  int declaration = 0;
  Expr value = {};  ///< of a parameter. Another variable's binding is an equation
  Expr start = {};
  Expr min = {};
  Expr max = {};
  Expr nominal = {};
};

/// One equation or statement as the modeller wrote it, shared by all the scalar equations that come from it.
struct Origin {
  Place place;
  std::string text;  ///< on one line, without its description and final semicolon
};

/// A discrete variable is alone on the left. `when c then x = e` is x = select(edge(c), e, pre(x)).
struct Equation {
  Expr left;
  Expr right;
  int origin = 0;
  int source = 0;  ///< after `eliminate_aliases`: its number in the system that was given

  [[nodiscard]] Expr residual() const { return left - right; }
};

/// Inside `if` or `when`, the condition also holds wherever its branch is not active.
struct Assertion {
  Expr condition;
  std::string message;
  int origin = 0;
  Severity severity = Severity::error;
};

/// `reinit(state, value)`, at the instants when `condition` holds.
struct Reinit {
  Expr condition;
  Expr state;
  Expr value;
  int origin = 0;
};

/// `terminate(message)`, once `condition` holds.
struct Termination {
  Expr condition;
  std::string message;
  int origin = 0;
};

/// A call of C code that may have effects. It is made once at each instant when `condition` holds.
struct ImpureCall {
  Expr condition;
  Expr call;  ///< an `Op::foreign`
  int origin = 0;
};

/// A quotient of states and parameters that never changes between events, whatever the parameters and inputs are.
struct ConservedQuantity {
  Expr numerator;
  Expr denominator;
  std::vector<Expr> states;  ///< all that it holds
  std::vector<Expr> pivots;  ///< those that it determines from the others, since its slope by them is never zero
  int origin = 0;
};

/// A String parameter. Its value is compiled in.
struct TextParameter {
  std::string name;
  std::string value;
};

struct Experiment {
  std::optional<double> start_time;
  std::optional<double> stop_time;
  std::optional<double> interval;
  std::optional<double> tolerance;
};

struct FlatModel {
  std::string name;
  std::string description;
  Place place;
  std::vector<Declaration> declarations;
  /// The given ones first; else in the order of declaration, array elements by rows. `symbol(i)` is `variables[i]`.
  /// Parameters' values have no cycle, but may refer to later parameters.
  std::vector<Variable> variables;
  std::vector<Origin> origins;
  std::vector<Equation> equations;
  std::vector<Equation> initial_equations;
  std::vector<Assertion> assertions;
  std::vector<Reinit> reinits;
  std::vector<Termination> terminations;
  std::vector<ImpureCall> impure_calls;  ///< in the order in which they are written
  /// The nonlinear ones, from the compiler's quasi-polynomial pass. They follow from `equations`.
  std::vector<ConservedQuantity> hidden_invariants;
  std::vector<TextParameter> texts;
  Experiment experiment;
  /// A decision that shaped the model, and that exact arithmetic might make otherwise than doubles did.
  std::optional<Place> doubtful_decision;
  /// The source of what `Op::foreign` calls, without the macro SETTLE_OWN that makes its names unique. A simulator
  /// has it compiled instead.
  std::string c_code;
  int c_entry_count = 0;  ///< it defines SETTLE_OWN(call_1) and so on

  [[nodiscard]] const Variable& variable_of(Expr symbol) const { return variables[symbol.index()]; }
  [[nodiscard]] const Declaration& declaration_of(const Variable& variable) const {
    return declarations[variable.declaration];
  }
  [[nodiscard]] const Declaration& declaration_of(Expr symbol) const { return declaration_of(variable_of(symbol)); }
  [[nodiscard]] Role role_of(Expr symbol) const { return declaration_of(symbol).role; }
};

/// The model as it is flattened with all calls inlined, which is what the proof engines need. See `call_expander`.
[[nodiscard]] FlatModel with_calls_expanded(FlatModel model);

/// Calls `rewrite` on both sides of each, and keeps its results.
void rewrite_sides(std::span<Equation> equations, const std::function<Expr(Expr)>& rewrite);

/// Calls `rewrite` on every expression of the model, and keeps its results.
void rewrite_all(FlatModel& model, const std::function<Expr(Expr)>& rewrite);

/// The symbols whose role passes `test`, in the order of declaration.
[[nodiscard]] std::vector<Expr> symbols_where(const FlatModel& model, bool (*test)(Role));

/// The declared start, or else the language's: the first literal of an enumeration, or 0 moved within min and max.
[[nodiscard]] Expr default_start(const FlatModel& model, Expr symbol);

/// That the symbol is within its min and max.
[[nodiscard]] Expr within_limits(const FlatModel& model, Expr symbol);
/// A symbol that stands for none of the model's variables, for a solver's own quantities.
[[nodiscard]] Expr spare_symbol(const FlatModel& model, std::size_t number);

/// The left and the right one of each.
[[nodiscard]] std::vector<Expr> sides_of(std::span<const Equation> equations);

/// The symbol under any der and pre.
[[nodiscard]] Expr symbol_under(Expr atom);

/// `pipe[2].q`, `der(h)`, `pre(on)`, `time`.
[[nodiscard]] std::string name_of(const FlatModel& model, Expr atom);
[[nodiscard]] std::vector<std::string> names_of(const FlatModel& model, std::span<const Expr> atoms);

/// The error of a verb that proves, at `place`, about a `while` or a call of C that is in the model.
[[nodiscard]] InputError cannot_prove(Expr loop_or_call, const Place& place);

/// Throws InputError if the model has a `doubtful_decision`.
void require_exact_shape(const FlatModel& model);

/// The expression in Modelica's syntax, cut short with "..." if it is very long.
[[nodiscard]] std::string to_modelica(const FlatModel& model, Expr expr);

}  // namespace settle
