#pragma once
#include "runtime/verify/rate_slopes.h"
#include "runtime/verify/rest_point.h"

namespace settle::verifying {

/// The sums of its generators, each times a number from -1 to 1.
using Zonotope = std::vector<std::vector<double>>;

/// Adds a generator for each radius that is not zero.
void add_box(Zonotope& zonotope, std::span<const double> radii);

/// The error e of the states from a centre, which is the rest point to first order in the numbers. It starts within
/// `start`. Its rate is J e + d, where d is within `disturbances` plus `residual`, and J is within the Jacobian over
/// any box that holds the centres and the states.
struct ErrorDynamics {
  Box centres;  ///< all columns, with the branch of the loops
  Box known;    ///< the same, with the first values too
  Zonotope start;
  Zonotope disturbances;
  std::vector<double> residual;
};

/// For the behaviours that start in `first`. Nothing if the rates are not smooth around the rest point.
[[nodiscard]] std::optional<ErrorDynamics> error_dynamics(const inequalities::Automaton& automaton,
                                                          std::size_t number_count, const Box& first,
                                                          const RestPoint& rest);

}  // namespace settle::verifying
