#pragma once
// A model in quasi-polynomial form, its matrices, and changes of its variables.
#include "compiler/qp/elimination.h"
#include "runtime/expression/walk.h"
#include "runtime/model/flat_model.h"

namespace settle::qp {

/// A factor that does not change in time.
struct Constant {
  Expr formula;           ///< in parameters; if it has a name, in the model's variables at the start
  double value = 0;       ///< NaN if only solving the initial equations would tell
  std::string name = {};  ///< of the value that an invariant keeps
};

/// A variable and its equation: der(variable) = right, or else left = right.
struct Row {
  std::string name;
  Expr definition;  ///< in the model's own symbols
  bool is_shown_positive = false;
  bool is_differential = false;
  Polynomial left = {};
  Polynomial right = {};
};

struct System {
  const FlatModel* model = nullptr;
  bool names_its_variables = true;  ///< only one that is shown to people needs to
  std::vector<Row> rows;
  std::vector<Constant> constants;
  ExprMap<Expr> parameter_values;      ///< of those that stay symbolic
  std::vector<Expr> fixed_parameters;  ///< they are in exponents, so the form holds only at their values
  ExprMap<Expr> starts;                ///< of the model's variables: guesses, unless in `known_starts`
  ExprMap<Expr> known_starts;
  std::vector<Equation> initial_equations;  ///< for the other starts

  [[nodiscard]] bool has_derivatives() const;
  /// lambda + A q: der(x)/x, or an algebraic equation's residual.
  [[nodiscard]] Polynomial growth(int row) const;
  [[nodiscard]] const Constant& constant(int factor) const { return constants[factor - first_constant]; }
  [[nodiscard]] Polynomial add_constant(Constant constant);
  /// `stem` and the first number that makes an unused name.
  [[nodiscard]] std::string fresh_name(const std::string& stem, int first = 1) const;
  [[nodiscard]] Expr formula_of(const Polynomial& polynomial) const;
  /// At the nominal parameters. A formula that has variables gives NaN.
  [[nodiscard]] double value_of(Expr formula) const;
  [[nodiscard]] double value_of(const Polynomial& polynomial, std::span<const double> variables = {}) const;
  [[nodiscard]] bool is_shown_positive(const Polynomial& polynomial) const;
};

/// The rows of B: every monomial but 1, in order of appearance. Throws LimitError beyond `most_monomials`.
[[nodiscard]] std::vector<Monomial> monomials_of(const System& system);

/// Lambda + M q, the growth of a monomial.
[[nodiscard]] Polynomial growth_of(const System& system, const Monomial& monomial);

/// The same ODE with its monomials as the variables. Without derivatives, the equations are 0 = Lambda + M q.
[[nodiscard]] System lotka_volterra(const System& ode);

/// The quasi-monomial transformation: old variable i is the monomial `old_variables[i]` in the new ones, so that
/// ln X = C ln Xnew. Throws UsageError if C is singular, or makes a state from algebraic variables.
[[nodiscard]] System transformed(const System& system, const std::vector<Monomial>& old_variables);

}  // namespace settle::qp
