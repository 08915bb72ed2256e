#pragma once
#include <string>

namespace settle {

/// The parts of Settle that simulators are made from. They are found from this program's own path, under
/// `lib/settle` beside it (a build tree) or beside its folder (an installed prefix).
struct Installation {
  std::string folder;    ///< holds the sources, in `runtime/`
  std::string archive;   ///< the same, compiled
  std::string identity;  ///< changes whenever Settle is built again
};

/// Throws EnvironmentError if the runtime is missing.
[[nodiscard]] Installation find_installation();

/// A file's real path, size and time: enough to notice, without reading it, that a tool was replaced.
[[nodiscard]] std::string stamp_of(const std::string& path);

}  // namespace settle
