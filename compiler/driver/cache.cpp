#include "compiler/driver/cache.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <vector>

#include "compiler/driver/process.h"
#include "runtime/io/options.h"
#include "runtime/support/digest.h"
#include "runtime/support/error.h"
#include "runtime/support/files.h"

namespace settle {
namespace {

namespace fs = std::filesystem;

std::string users_root() {
  if (const auto folder = environment_variable("SETTLE_CACHE_DIR")) return *folder;
  if (const auto folder = environment_variable("XDG_CACHE_HOME"); folder && folder->starts_with('/')) {
    return *folder + "/settle";
  }
  const auto home = environment_variable("HOME");
  return home ? *home + "/.cache/settle" : "";
}

std::uintmax_t users_limit() {
  constexpr int megabyte_bits = 20;
  const std::string text = environment_variable("SETTLE_CACHE_MEGABYTES").value_or("1024");
  const std::optional<std::int64_t> megabytes = parse_whole_number(text);
  if (!megabytes || *megabytes < 0) throw UsageError("SETTLE_CACHE_MEGABYTES needs a whole number, not '" + text + "'");
  return std::min<std::uintmax_t>(*megabytes, UINTMAX_MAX >> megabyte_bits) << megabyte_bits;
}

void make_private_folders(const fs::path& folder) {
  if (mkdir(folder.c_str(), S_IRWXU) == 0 || errno != ENOENT || !folder.has_relative_path()) return;
  make_private_folders(folder.parent_path());
  mkdir(folder.c_str(), S_IRWXU);
}

/// We run what we find there, so nobody else may be able to put anything there.
bool is_private(const fs::path& folder) {
  struct stat status{};
  if (lstat(folder.c_str(), &status) != 0 || !S_ISDIR(status.st_mode) || status.st_uid != geteuid()) return false;
  return (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

std::string seal_for(const std::string& key, std::string_view bytes) { return Digest().add(key).add(bytes).hex(); }

}  // namespace

Cache Cache::of_user() { return {users_root(), users_limit()}; }

Cache::Cache(const std::string& root, std::uintmax_t most_bytes) : most_bytes_(most_bytes) {
  if (root.empty()) return;
  // A folder of its own, so that trimming never meets a user's files.
  const fs::path folder = fs::absolute(root) / "compiled-models";
  make_private_folders(folder);
  if (is_private(folder)) folder_ = folder;
}

std::optional<std::string> Cache::find(const std::string& key) const {
  std::optional<std::string> bytes = folder_.empty() ? std::nullopt : try_read_file(path_of(key));
  if (!bytes || bytes->size() < Digest::hex_length) return std::nullopt;
  const std::string seal = bytes->substr(bytes->size() - Digest::hex_length);
  bytes->resize(bytes->size() - Digest::hex_length);
  if (seal != seal_for(key, *bytes)) return std::nullopt;
  utimensat(AT_FDCWD, path_of(key).c_str(), nullptr, 0);
  return bytes;
}

bool Cache::store(const std::string& key, std::string_view bytes) const {
  if (folder_.empty()) return false;
  try {
    AtomicFile file(path_of(key), AtomicFile::Kind::program);
    file.write(bytes);
    file.write(seal_for(key, bytes));
    file.commit();
    return true;
  } catch (const EnvironmentError&) {
    return false;
  }
}

void Cache::trim() const {
  struct Entry {
    fs::file_time_type used;
    std::uintmax_t size;
    fs::path path;
  };
  const fs::file_time_type abandoned = fs::file_time_type::clock::now() - std::chrono::hours(24);
  std::vector<Entry> entries;
  std::error_code gone;
  for (fs::directory_iterator item(folder_, gone), end; item != end; item.increment(gone)) {
    const bool is_work_in_progress = item->is_directory(gone) || item->path().extension() == ".part";
    const fs::file_time_type used = item->last_write_time(gone);
    if (gone) continue;
    if (is_work_in_progress) {
      if (used < abandoned) fs::remove_all(item->path(), gone);
    } else if (const std::uintmax_t size = item->file_size(gone); !gone) {
      entries.push_back({used, size, item->path()});
    }
  }
  std::ranges::sort(entries, std::greater(), &Entry::used);
  std::uintmax_t total = 0;
  for (const Entry& entry : entries) {
    total += entry.size;
    if (total > most_bytes_) fs::remove(entry.path, gone);
  }
}

}  // namespace settle
