#pragma once
// The system's LAPACK and BLAS. They are loaded at the first call, so a model needs nothing more to be linked.
#include "compiler/foreign/c_call.h"

namespace settle::foreign {

/// Turns the call of a Fortran routine, whose arguments are already pointers, into a call of C. Throws CError if
/// the routine is not there.
void take_from_lapack(CCall& call);

}  // namespace settle::foreign
