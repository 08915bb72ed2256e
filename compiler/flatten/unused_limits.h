#pragma once
#include "runtime/model/flat_model.h"

namespace settle {

/// Takes `min` and `max` from each parameter that nothing in the model uses, if they could stop a run that never sets
/// it: if its value is outside them, or follows from other parameters. Libraries have many such, for options that are
/// off.
void drop_limits_of_unused_parameters(FlatModel& model);

}  // namespace settle
