#include "compiler/driver/output_folder.h"

#include <filesystem>
#include <ranges>
#include <set>

#include "runtime/support/digest.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view record_name = ".settle-files";

/// One line for each file: the digest of its text, a space and its name.
using Record = std::set<std::string>;

std::string line_for(const std::string& name, std::string_view text) { return concat(digest_of(text), " ", name); }

Record read_record(const fs::path& folder) {
  Record record;
  const std::string text = try_read_file(folder / record_name).value_or("");
  for (const auto line : std::views::split(text, '\n')) {
    if (line.size() > Digest::hex_length + 1) record.emplace(line.begin(), line.end());
  }
  return record;
}

void write_if_different(const fs::path& path, std::string_view text) {
  if (try_read_file(path) == text) return;
  std::error_code failure;
  fs::create_directories(path.parent_path(), failure);
  if (failure) throw EnvironmentError(concat("cannot make '", path.parent_path().string(), "': ", failure.message()));
  write_file(path, text);
}

void write_record(const fs::path& folder, const Record& record) {
  write_if_different(folder / record_name, join(std::vector(record.begin(), record.end()), "\n") + "\n");
}

bool is_foreign(const fs::path& folder, const std::string& name, const Record& ours) {
  const fs::path path = folder / name;
  std::error_code unreadable;
  if (!fs::exists(fs::symlink_status(path, unreadable))) return false;
  const std::optional<std::string> text = fs::is_regular_file(path, unreadable) ? try_read_file(path) : std::nullopt;
  return !text || !ours.contains(line_for(name, *text));
}

void refuse_foreign_files(const fs::path& folder, const std::vector<GeneratedFile>& files, const Record& ours) {
  std::vector<std::string> foreign;
  for (const GeneratedFile& file : files) {
    if (is_foreign(folder, file.name, ours)) foreign.push_back(concat("'", (folder / file.name).string(), "'"));
  }
  if (foreign.empty()) return;
  throw UsageError(
      concat("this would overwrite ", list_in_words(foreign),
             ", which Settle did not write, or which changed since; choose another folder, or clear the way"));
}

void remove_if_unchanged(const fs::path& folder, const std::string& line) {
  const fs::path name = fs::path(line.substr(Digest::hex_length + 1)).lexically_normal();
  if (name.is_absolute() || *name.begin() == "..") return;
  const std::optional<std::string> text = try_read_file(folder / name);
  if (text && line_for(name, *text) == line) fs::remove(folder / name);
}

}  // namespace

bool may_write(const std::string& folder, const std::string& name) {
  return !is_foreign(folder, name, read_record(folder));
}

void update_folder(const std::string& folder, const std::vector<GeneratedFile>& files) {
  Record wanted;
  for (const GeneratedFile& file : files) wanted.insert(line_for(file.name, file.text));
  Record ours = read_record(folder);
  ours.insert(wanted.begin(), wanted.end());
  refuse_foreign_files(folder, files, ours);

  // Old and new are both on record meanwhile, so that a run that is cut short can be repeated.
  write_record(folder, ours);
  for (const GeneratedFile& file : files) write_if_different(fs::path(folder) / file.name, file.text);
  for (const std::string& line : ours) {
    if (!wanted.contains(line)) remove_if_unchanged(folder, line);
  }
  write_record(folder, wanted);
}

}  // namespace settle
