#pragma once
#include <string>

#include "compiler/driver/installation.h"
#include "compiler/driver/mpi_flags.h"
#include "compiler/driver/process.h"

namespace settle {

/// All that a built simulator depends on besides its own sources.
struct Toolchain {
  Installation settle;
  Command compiler;                  ///< may have several words, as `ccache g++` has
  std::string identity;              ///< of Settle, the compiler and the CPU
  std::optional<MpiFlags> mpi = {};  ///< for a simulator that spreads its sweeps over ranks
};

/// Takes the compiler from CXX, or else the one that built Settle, or else the system's. It starts no program, so it is
/// quick. Throws EnvironmentError if there is no compiler.
[[nodiscard]] Toolchain find_toolchain();

}  // namespace settle
