#pragma once
// How a model's kernel is compiled. The flags are those of runtime/kernel/kernel.cmake.
#include <string>
#include <vector>

namespace settle {

using Flags = std::vector<std::string>;

/// For the kernel that solves single cases.
[[nodiscard]] Flags scalar_kernel_flags();

/// For the code of the proofs.
[[nodiscard]] Flags proof_kernel_flags();

/// For each set of vector instructions of this architecture, from the narrowest, which any CPU runs, to the widest.
[[nodiscard]] std::vector<Flags> lane_kernel_flags();

/// Those of the widest set that this CPU runs.
[[nodiscard]] Flags best_lane_kernel_flags();

/// The CPU's model and features, each between spaces. It differs where native code is not interchangeable.
[[nodiscard]] std::string cpu_description();

}  // namespace settle
