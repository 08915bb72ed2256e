#pragma once
// The algebraic equations that an ODE hides.
#include "compiler/qp/system.h"

namespace settle::qp {

struct Invariant {
  Polynomial sum;             ///< its derivative in time is exactly zero
  bool only_nominal = false;  ///< shown only at the nominal values of the parameters
  int row = 0;                ///< a variable that it determines, together with the invariants before it
};

struct Invariants {
  std::vector<Invariant> found;  ///< none is a function of the others
  bool is_cut_off = false;       ///< a limit kept the search from trying every candidate
};

/// Finds the monomials that stay constant, and the sums of the candidates x_i^b q_j / q_l that do, for b in 1, -1, 2.
[[nodiscard]] Invariants find_invariants(const System& ode);

/// The minimal DAE: each invariant that holds for all parameters replaces a differential equation.
[[nodiscard]] System minimal_dae(const System& ode, const Invariants& invariants);

/// The Lotka-Volterra form in which only independent rows of [Lambda M] stay differential.
[[nodiscard]] System canonical_dae(const System& ode);

}  // namespace settle::qp
