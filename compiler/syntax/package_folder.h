#pragma once
#include <map>
#include <string>

namespace settle {

/// The file of each class that is stored in a folder, by the class's name.
using ClassFiles = std::map<std::string, std::string>;

/// Finds `Name.mo` and `Name/package.mo`, also with a version after the name, as in `Name 4.0.0`. A name without a
/// version is preferred, then the highest version, then a folder over a file. A missing folder holds nothing.
[[nodiscard]] ClassFiles class_files_in(const std::string& folder);

}  // namespace settle
