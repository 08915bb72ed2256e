#pragma once
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace settle {

/// Bytes by key, in a folder that is private to its user. It may forget, but never gives back anything else than was
/// stored: an entry is one file that appears whole and ends with its own digest. So processes can share it without
/// locks, and a damaged, full or read-only cache costs only time.
class Cache {
 public:
  /// In SETTLE_CACHE_DIR, or else `settle` under XDG_CACHE_HOME or ~/.cache; SETTLE_CACHE_MEGABYTES sets its limit.
  [[nodiscard]] static Cache of_user();

  /// With an empty `root`, or one that cannot be made private, it keeps nothing.
  Cache(const std::string& root, std::uintmax_t most_bytes);

  /// A key is a plain file name.
  [[nodiscard]] std::optional<std::string> find(const std::string& key) const;

  /// Whether it was kept.
  bool store(const std::string& key, std::string_view bytes) const;

  /// The entry's file, which can be run if its bytes are a program.
  [[nodiscard]] std::string path_of(const std::string& key) const { return folder_ + '/' + key; }

  /// Also a place for work folders. Empty if the cache keeps nothing.
  [[nodiscard]] const std::string& folder() const { return folder_; }

  /// Removes the entries that were used longest ago until the rest fit the limit, and what killed builds left behind.
  void trim() const;

 private:
  std::string folder_;
  std::uintmax_t most_bytes_;
};

}  // namespace settle
