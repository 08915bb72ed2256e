#pragma once
#include "compiler/driver/process.h"

namespace settle {

/// What a C++ compiler needs to be told for a program that uses MPI.
struct MpiFlags {
  Command compile;
  Command link;
};

/// Asks Open MPI's `mpicxx`. Throws EnvironmentError if there is none, or if it does not answer.
[[nodiscard]] MpiFlags find_mpi_flags();

}  // namespace settle
