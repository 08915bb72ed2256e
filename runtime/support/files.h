#pragma once
#include <optional>
#include <string>
#include <string_view>

namespace settle {

/// The bytes of a user's file or pipe. Throws InputError, naming the file and the reason, if it cannot be read.
[[nodiscard]] std::string read_file(const std::string& path);

/// The bytes of a file, or nothing if it is missing or cannot be read.
[[nodiscard]] std::optional<std::string> try_read_file(const std::string& path);

/// An output that appears whole or not at all. Text goes to a temporary file beside the target, which `commit` renames
/// and the destructor otherwise removes. A symbolic link is followed, and a replaced file keeps its permissions.
/// A device or a pipe, such as /dev/stdout, cannot be replaced and is written directly.
///
/// Throws EnvironmentError if the file cannot be made or written, as on a full disk.
class AtomicFile {
 public:
  enum class Kind { data, program };

  explicit AtomicFile(std::string path, Kind kind = Kind::data);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(std::string_view bytes);
  void commit();
  /// Where the text waits; empty if it goes straight to its target.
  [[nodiscard]] const std::string& temporary_path() const { return temporary_; }

 private:
  void flush();
  void write_through(std::string_view bytes);
  [[noreturn]] void fail() const;

  std::string path_;       ///< as the user gave it
  std::string target_;     ///< with links resolved
  std::string temporary_;  ///< empty if there is none
  std::string buffer_;
  int descriptor_ = -1;
};

/// Writes `bytes` through an AtomicFile.
void write_file(const std::string& path, std::string_view bytes, AtomicFile::Kind kind = AtomicFile::Kind::data);

}  // namespace settle
