#pragma once
#include <cstdlib>
#include <filesystem>
#include <string>
#include <string_view>

#include "runtime/support/error.h"
#include "runtime/support/files.h"

namespace settle {

/// A new folder, which goes with all that is in it.
class ScratchFolder {
 public:
  ScratchFolder() : path_(std::filesystem::temp_directory_path() / "settle-test-XXXXXX") {
    if (::mkdtemp(path_.data()) == nullptr) throw EnvironmentError("cannot make " + path_);
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] bool is_empty() const { return std::filesystem::is_empty(path_); }

  /// Writes a file and gives its path.
  [[nodiscard]] std::string file(const std::string& name, std::string_view bytes) const {
    write_file(path_ + "/" + name, bytes);
    return path_ + "/" + name;
  }

 private:
  std::string path_;
};

}  // namespace settle
