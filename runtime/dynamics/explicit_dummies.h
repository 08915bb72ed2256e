#pragma once
#include "runtime/dynamics/first_states.h"

namespace settle {

/// A variable that a constraint gives explicitly, as a mass follows from a level, is never needed as a state: its pivot
/// cannot vanish, however the units weigh the slopes. This makes such variables dummy derivatives for the whole run, if
/// they follow from the preferred states, or if no choice at run time is then left. Their constraints come first among
/// the candidates, with only the slopes that still bear on the choice.
void choose_explicit_dummies(const FlatModel& model, const DynamicSystem& dynamic, FirstStates& first);

}  // namespace settle
