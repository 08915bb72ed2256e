#pragma once
#include "runtime/program/program.h"

namespace settle {

/// Unrolls the routines of an interpreted program into steps on the frame, which gains slots for their constants and
/// intermediate results. Single cases then run without gathering and scattering each row, and give the same values.
/// Routines with a loop or a call of C stay as they are, and so do very long ones.
void straighten(Program& program);

}  // namespace settle
