#pragma once
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace settle {

struct ClassFile {
  std::string path;
  std::string version;  ///< as the name of the file or folder has it, if it does
};

/// The files of each class that is stored in a folder, by the class's name.
using ClassFiles = std::map<std::string, std::vector<ClassFile>>;

/// Finds `Name.mo` and `Name/package.mo`, also with a version after the name, as in `Name 4.0.0`. A name without a
/// version comes first, then the latest version, then a folder before a file. A missing folder holds nothing.
[[nodiscard]] ClassFiles class_files_in(const std::string& folder);

/// So are `4.0` and `4.0.0+build.3`, but not `4.0.0 Beta 1`.
[[nodiscard]] bool is_same_version(std::string_view one, std::string_view other);

}  // namespace settle
