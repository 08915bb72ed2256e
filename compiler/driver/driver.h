#pragma once
#include <span>
#include <string>

#include "runtime/support/error.h"

namespace settle {

/// Does what `settle WORDS...` asks. Prints what is wrong with a model; throws UsageError and EnvironmentError.
/// A run verb does not return: the simulator takes over the process. Deep models need a large stack.
[[nodiscard]] ExitStatus run_compiler(std::span<const std::string> words);

}  // namespace settle
