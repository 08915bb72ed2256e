#include "compiler/syntax/package_folder.h"

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <tuple>
#include <vector>

namespace settle {
namespace {

namespace fs = std::filesystem;

struct Candidate {
  bool unversioned;
  std::vector<double> version;
  bool is_folder;
  std::string file;

  /// The greater is preferred.
  auto operator<=>(const Candidate&) const = default;
};

std::vector<double> numbers_in(std::string_view version) {
  std::vector<double> numbers{0};
  for (const char character : version) {
    if (std::isdigit(static_cast<unsigned char>(character))) {
      numbers.back() = 10 * numbers.back() + (character - '0');
    } else {
      numbers.push_back(0);
    }
  }
  return numbers;
}

}  // namespace

ClassFiles class_files_in(const std::string& folder) {
  std::map<std::string, Candidate> best;
  std::error_code unreadable;
  for (fs::directory_iterator entry(folder.empty() ? "." : folder, unreadable), end; entry != end;
       entry.increment(unreadable)) {
    const fs::path leaf = entry->path().filename();
    const bool is_folder = entry->is_directory(unreadable);
    const fs::path file = is_folder ? folder / leaf / "package.mo" : folder / leaf;
    if (file.extension() != ".mo" || leaf == "package.mo" || !fs::is_regular_file(file, unreadable)) continue;

    const std::string stem = is_folder ? leaf : leaf.stem();
    const std::size_t space = stem.starts_with('\'') ? stem.size() : std::min(stem.find(' '), stem.size());
    const Candidate candidate{space == stem.size(), numbers_in(std::string_view(stem).substr(space)), is_folder, file};
    Candidate& kept = best.try_emplace(stem.substr(0, space), candidate).first->second;
    if (candidate > kept) kept = candidate;
  }
  ClassFiles files;
  for (const auto& [name, candidate] : best) files.emplace(name, candidate.file);
  return files;
}

}  // namespace settle
