#pragma once
#include "runtime/verify/allowance.h"
#include "runtime/verify/lyapunov.h"

namespace settle::verifying {

/// Where the rates are about zero, with no claim.
struct RestPoint {
  std::vector<double> states;
  double decay;  ///< of the slowest mode there; negative if it is unstable
  double speed;  ///< the size of the largest eigenvalue
};

/// For the middles of the numbers and the inputs in `first`, which is a box that behaviours start in. Pseudo-transient
/// continuation makes it likely to be the one that they go to.
[[nodiscard]] std::optional<RestPoint> find_rest_point(const inequalities::Automaton& automaton, const Box& first,
                                                       Allowance& allowance);

/// The rates in `box`, whose loops are followed from a box that holds a solution. Empty if they are lost.
[[nodiscard]] Box rates_near(const inequalities::Automaton& automaton, const Box& known, Box& box);

}  // namespace settle::verifying
