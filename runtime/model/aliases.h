#pragma once
#include "runtime/model/equation_system.h"

namespace settle {

/// An unknown that is gone from the equations.
struct Alias {
  Unknown unknown;
  Expr value;      ///< in the unknowns that remain, and what is known
  int origin = 0;  ///< of the equation that said so
};

struct ReducedSystem {
  EquationSystem system;
  std::vector<Alias> aliases;
};

/// Removes the equations a = b and a = -b between unknowns, however they are arranged, and substitutes each discrete
/// unknown that a formula gives, unless it depends on itself.
///
/// The unknown that remains of a class gets the tightest min and max of them all, and a start and nominal that one of
/// them declares, with the right signs. It is the one the modeller chose for tearing, else one with a start, else the
/// one nearest the top of the model, else the first declared; the equations' order has no say.
/// An equation that would close a cycle of aliases stays.
[[nodiscard]] ReducedSystem eliminate_aliases(const FlatModel& model, const EquationSystem& system);

}  // namespace settle
