#include "compiler/syntax/package_folder.h"

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <tuple>
#include <vector>

namespace settle {
namespace {

namespace fs = std::filesystem;

std::vector<double> numbers_in(std::string_view version) {
  std::vector<double> numbers{0};
  for (const char character : version) {
    if (std::isdigit(static_cast<unsigned char>(character))) {
      numbers.back() = 10 * numbers.back() + (character - '0');
    } else {
      numbers.push_back(0);
    }
  }
  while (!numbers.empty() && numbers.back() == 0) numbers.pop_back();
  return numbers;
}

/// The later is the greater: see section 18.8.1 of the specification.
struct Version {
  explicit Version(std::string_view text) {
    text = text.substr(0, text.find('+'));
    const std::size_t end = std::min(text.find_first_not_of("0123456789."), text.size());
    numbers = numbers_in(text.substr(0, end));
    is_release = end == text.size();
    const std::size_t count = std::min(text.find_first_of("0123456789", end), text.size());
    stage = text.substr(end, count - end);
    stage_numbers = numbers_in(text.substr(count));
  }

  auto operator<=>(const Version&) const = default;

  std::vector<double> numbers;
  bool is_release;
  std::string stage;  ///< of a pre-release, as `Beta`
  std::vector<double> stage_numbers;
};

}  // namespace

ClassFiles class_files_in(const std::string& folder) {
  ClassFiles files;
  std::error_code unreadable;
  for (fs::directory_iterator entry(folder.empty() ? "." : folder, unreadable), end; entry != end;
       entry.increment(unreadable)) {
    const fs::path leaf = entry->path().filename();
    const bool is_folder = entry->is_directory(unreadable);
    const fs::path file = is_folder ? folder / leaf / "package.mo" : folder / leaf;
    if (file.extension() != ".mo" || leaf == "package.mo" || !fs::is_regular_file(file, unreadable)) continue;
    const std::string stem = is_folder ? leaf : leaf.stem();
    const std::size_t space = stem.starts_with('\'') ? stem.size() : std::min(stem.find(' '), stem.size());
    files[stem.substr(0, space)].push_back({file, stem.substr(std::min(space + 1, stem.size()))});
  }
  for (auto& [name, versions] : files) {
    std::ranges::sort(versions, std::greater(), [](const ClassFile& each) {
      return std::tuple(each.version.empty(), Version(each.version), each.path.ends_with("/package.mo"), each.path);
    });
  }
  return files;
}

bool is_same_version(std::string_view one, std::string_view other) { return Version(one) == Version(other); }

}  // namespace settle
