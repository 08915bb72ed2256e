#pragma once
#include <optional>

#include "runtime/envelope/taylor_system.h"

namespace settle::flowpipe {

/// What the error e of the states obeys within a step, with time from 0 to 1. It is a linear system with uncertain
/// feedback: e' = by_states e + by_disturbances d, where the disturbances d vary freely within gains |z| + least, and
/// z are the sensors' readings: |z| <= |sensors e| + direct |d| + noise.
///
/// The first sensors are the states themselves. The first disturbances act on one state each, and then come the
/// signals.
struct ErrorEquation {
  RealMatrix by_states;
  RealMatrix by_disturbances;
  RealMatrix sensors;
  RealMatrix direct;
  Radii noise;
  RealMatrix gains;
  Radii least;
  bool has_structure = false;
};

// Both are for the first `moving_count` results of the system's last `enclose`, over a step of these `lengths`. The
// defects of the polynomials are not yet among the disturbances.

/// Each entry of the Jacobian is uncertain by itself.
[[nodiscard]] ErrorEquation plain_error_equation(const TaylorSystem& system, int moving_count, Interval lengths);

/// Each operation whose slope is uncertain has a disturbance, which follows its own arguments' errors. So a flow that
/// leaves one state enters the next, and an error that two states share does not drive the flow between them. With
/// independent entries, a chain or a fast reaction would seem to leak at its fastest rate.
///
/// `radii` are those of that `enclose`. Nothing if a rate may jump, or have a vertical tangent.
[[nodiscard]] std::optional<ErrorEquation> structured_error_equation(const TaylorSystem& system, int moving_count,
                                                                     Interval lengths, const Radii& radii);

}  // namespace settle::flowpipe
