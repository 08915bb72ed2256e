#include "compiler/driver/installation.h"

#include <filesystem>

#include "runtime/support/error.h"
#include "runtime/support/text.h"

namespace settle {

namespace fs = std::filesystem;

Installation find_installation() {
  const fs::path program = fs::read_symlink("/proc/self/exe");
  for (const fs::path& prefix : {program.parent_path(), program.parent_path().parent_path()}) {
    const fs::path folder = prefix / "lib/settle";
    const fs::path archive = folder / "libsettle_runtime.a";
    std::error_code unreadable;
    // The archive is made again whenever a source beside it changes, so its stamp stands for them too.
    if (fs::exists(archive, unreadable)) return {folder, archive, stamp_of("/proc/self/exe") + stamp_of(archive)};
  }
  throw EnvironmentError(concat("cannot find Settle's runtime: there is no lib/settle/libsettle_runtime.a in '",
                                program.parent_path().string(), "' or in the folder above it"));
}

std::string stamp_of(const std::string& path) {
  std::error_code unreadable;
  return concat(fs::canonical(path, unreadable).string(), " ", fs::file_size(path, unreadable), " ",
                fs::last_write_time(path, unreadable).time_since_epoch().count(), "\n");
}

}  // namespace settle
