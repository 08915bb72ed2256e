#pragma once
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace settle::foreign {

/// Finds which of a library's C files defines a function. It goes by the text, since parsing them all takes seconds.
class SourceFinder {
 public:
  [[nodiscard]] std::optional<std::string> file_with(const std::string& function,
                                                     const std::vector<std::string>& folders);

 private:
  /// For each folder, the file of each function.
  std::map<std::string, std::map<std::string, std::string>> folders_;
};

}  // namespace settle::foreign
