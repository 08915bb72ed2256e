#pragma once
#include "runtime/model/flat_model.h"

namespace settle::qp {

/// The quasi-polynomial pass. It recasts the motion of the states, seeks its invariants as `settle qp` does, and adds
/// to the model those that are not linear and that determine a state, each with an origin that names it. They close a
/// singular steady state, and give the proofs a second model with fewer states.
///
/// It refuses nothing. A model of higher index gets none, nor does one that outgrows the limits of a form. A large one
/// is searched only if it is structurally singular at rest or conserves a linear total, as the search would otherwise
/// take longer than solving it.
void add_hidden_invariants(FlatModel& model);

}  // namespace settle::qp
