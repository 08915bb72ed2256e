#pragma once
#include <vector>

#include "runtime/envelope/error_set.h"
#include "runtime/envelope/taylor_system.h"

namespace settle::flowpipe {

/// Where all behaviours are, as polynomials in the numbers; only their first slices count. Each behaviour is at the
/// time `clock` plus its delay, which is one of the states.
struct Present {
  double clock = 0;
  std::vector<TaylorModel> states = {};
  ErrorSet errors = {};
  std::vector<TaylorModel> implicit = {};  ///< guesses
  std::vector<Interval> branch = {};       ///< holds the implicit unknowns, once they have been enclosed
  std::vector<Interval> discretes = {};    ///< see `SwitchedModel`

  /// Puts it into the system, as constant in time.
  void load(TaylorSystem& system, TaylorArithmetic& arithmetic) const;
  /// Encloses the system's results at this instant. False if its loops cannot be enclosed.
  [[nodiscard]] bool enclose(TaylorSystem& system, TaylorArithmetic& arithmetic, int newton_passes);

  /// A state with a new value, which depends on the old errors.
  struct Change {
    int state;
    Dependence value;
  };
  /// All at once.
  void apply(std::vector<Change> changes);
};

}  // namespace settle::flowpipe
