#pragma once
#include <set>

#include "compiler/qp/system.h"

namespace settle::qp {

struct GrowthTerm {
  Monomial monomial;  ///< without constants
  Residue fingerprint;
};

/// The monomials among whose sums invariants are sought. They hold differential variables only.
class Candidates {
 public:
  /// `growths` has der(x)/x for each row of `ode`, which must outlive this.
  Candidates(const System& ode, const std::vector<Polynomial>& growths);

  /// x^exponent for each variable.
  void add_powers(int exponent);

  /// Pongrácz's method of first integrals: if a part of der(z) is a monomial times der(x), the integral of that
  /// monomial over x may be a term of z. Also z times a divisor of der(z), such as a concentration times its volume.
  /// The work grows only with the links between variables. Returns false if a limit ends it early.
  bool add_first_integrals();

  /// x^b q_j / q_l for each monomial q_j of x's growth, any q_l, and b in 1, -1, 2: their derivatives share a term
  /// with that of x^b. Adds none and returns false if there would be more than `most`.
  bool add_quotients(std::size_t most);

  [[nodiscard]] const std::vector<Monomial>& all() const { return all_; }

 private:
  void add(const Monomial& monomial);
  void add_integral(int subject, const Monomial& quotient);

  const System& ode_;
  std::vector<std::vector<GrowthTerm>> terms_;
  std::vector<Monomial> all_;
  std::set<Monomial> seen_;
};

}  // namespace settle::qp
