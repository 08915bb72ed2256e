#include "compiler/driver/work_folder.h"

#include <cerrno>
#include <cstdlib>
#include <filesystem>

#include "compiler/driver/process.h"
#include "runtime/support/error.h"

namespace settle {

WorkFolder::WorkFolder(const std::string& parent) {
  for (const std::string& folder : {parent, environment_variable("TMPDIR").value_or(""), std::string("/tmp")}) {
    if (folder.empty()) continue;
    path_ = std::filesystem::absolute(folder) / "settle-XXXXXX";
    if (mkdtemp(path_.data()) != nullptr) return;
  }
  throw EnvironmentError("cannot make a temporary folder: " + std::generic_category().message(errno));
}

WorkFolder::~WorkFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace settle
