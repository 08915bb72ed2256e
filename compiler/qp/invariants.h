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

/// A quick search leaves out the invariants that need the nominal parameters, and the quotients of all but small
/// models.
enum class SearchEffort { quick, thorough };

/// Finds the monomials that stay constant, and the sums of `Candidates` that do. A variable without a differential
/// equation may change in any way, so it is in no invariant.
[[nodiscard]] Invariants find_invariants(const System& ode, SearchEffort effort = SearchEffort::thorough);

/// The minimal DAE: each invariant that holds for all parameters replaces a differential equation.
[[nodiscard]] System minimal_dae(const System& ode, const Invariants& invariants);

/// The Lotka-Volterra form in which each dependent row of [Lambda M] gives way to an equation between monomials.
[[nodiscard]] System canonical_dae(const System& ode);

}  // namespace settle::qp
