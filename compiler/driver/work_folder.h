#pragma once
#include <string>
#include <string_view>

namespace settle {

/// A new private folder, which goes with all its contents when this object does.
class WorkFolder {
 public:
  /// Made in `parent` if that works, and else in the system's temporary folder. Throws EnvironmentError.
  explicit WorkFolder(const std::string& parent = {});
  WorkFolder(const WorkFolder&) = delete;
  WorkFolder& operator=(const WorkFolder&) = delete;
  ~WorkFolder();

  /// It is absolute.
  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::string operator/(std::string_view name) const { return path_ + '/' + std::string(name); }

 private:
  std::string path_;
};

}  // namespace settle
