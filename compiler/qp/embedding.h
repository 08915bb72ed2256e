#pragma once
#include "compiler/qp/system.h"

namespace settle::qp {

/// Slopes by the model's own variables.
using Gradient = std::map<int, Polynomial>;

[[nodiscard]] bool can_be_embedded(Op op);

/// Turns formulas into quasi-polynomials, and adds a variable to the system for each part that is not one.
/// A variable for a sum gets its algebraic equation; one for `exp` or `log` is differential, and has no equation yet.
class Embedding {
 public:
  /// The system has just the model's own variables so far, and must outlive this.
  explicit Embedding(System& system);

  /// Throws InputError at `place`, naming the term, if the formula has an operation that cannot be embedded.
  void check(Expr formula, const Place& place);
  /// Of a checked formula without derivatives. Throws InputError for a term that has no value.
  [[nodiscard]] Polynomial convert(Expr formula, const Place& place);
  [[nodiscard]] Polynomial reciprocal_of(const Polynomial& polynomial);
  /// Through the new variables, by the chain rule.
  [[nodiscard]] Gradient gradient_of(const Polynomial& polynomial) const;
  [[nodiscard]] int row_of(Expr symbol) const { return rows_.at(symbol); }

 private:
  [[nodiscard]] bool varies(Expr formula) const;
  [[noreturn]] void refuse(Expr term, std::string_view reason) const;
  Polynomial of(Expr formula);
  Polynomial of_operation(Expr formula);
  Polynomial of_constant(Expr formula);
  Polynomial of_function(Op op, const Polynomial& argument);
  Polynomial power(Expr base, const Rational& exponent);
  Polynomial as_term(const Polynomial& polynomial);
  Rational exponent_of(Expr formula);
  Polynomial add_variable(Row row, const Polynomial& inner, const Polynomial& outer_slope);

  System& system_;
  Place place_;
  ExprMap<int> rows_;
  ExprMap<Polynomial> converted_;
  ExprMap<Polynomial> constants_;
  std::map<std::pair<Op, std::map<Monomial, Rational>>, Polynomial> embedded_;
  std::vector<Gradient> gradients_;
};

}  // namespace settle::qp
