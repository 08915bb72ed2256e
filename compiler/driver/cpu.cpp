#include "compiler/driver/cpu.h"

#include <algorithm>
#include <fstream>

#include "driver_configuration.h"
#include "runtime/support/text.h"

namespace settle {

Flags scalar_kernel_flags() { return SETTLE_SCALAR_FLAGS; }

Flags proof_kernel_flags() { return SETTLE_PROOF_FLAGS; }

std::vector<Flags> lane_kernel_flags() { return SETTLE_LANE_FLAGS; }

Flags best_lane_kernel_flags() {
  const std::string cpu = cpu_description();
  // A flag such as -mavx2 names the feature that it needs.
  const auto is_possible = [&](const std::string& flag) {
    return !flag.starts_with("-m") || cpu.find(concat(" ", flag.substr(2), " ")) != std::string::npos;
  };
  std::vector<Flags> sets = lane_kernel_flags();
  while (sets.size() > 1 && !std::ranges::all_of(sets.back(), is_possible)) sets.pop_back();
  return sets.back();
}

std::string cpu_description() {
  std::string description;
  std::ifstream report("/proc/cpuinfo");
  // An empty line ends the first core's part.
  for (std::string line; std::getline(report, line) && !line.empty();) {
    for (const char* key : {"model", "flags", "Features", "CPU part"}) {
      if (line.starts_with(key)) description += line + " ";
    }
  }
  return description;
}

}  // namespace settle
