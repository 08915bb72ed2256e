#include "runtime/support/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <filesystem>
#include <system_error>
#include <utility>

#include "runtime/support/error.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr std::size_t buffer_size = 1 << 16;

std::string last_failure() { return std::generic_category().message(errno); }

/// The standard stream that already writes to this file, or -1. Sharing it keeps the order and honours `>>`.
int standard_stream_for(const struct stat& file) {
  for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat stream{};
    if (fstat(descriptor, &stream) == 0 && stream.st_dev == file.st_dev && stream.st_ino == file.st_ino) {
      return descriptor;
    }
  }
  return -1;
}

/// Unlike `canonical`, this also follows a link to a file that does not exist yet.
std::filesystem::path follow_links(std::filesystem::path path) {
  constexpr int most_links = 40;
  for (int i = 0; i < most_links; ++i) {
    std::error_code not_a_link;
    const std::filesystem::path next = std::filesystem::read_symlink(path, not_a_link);
    if (not_a_link) break;
    path = path.parent_path() / next;
  }
  return path;
}

}  // namespace

std::optional<std::string> try_read_file(const std::string& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return std::nullopt;
  std::string bytes;
  std::array<char, buffer_size> chunk;
  ssize_t count = 0;
  while ((count = read(descriptor, chunk.data(), chunk.size())) != 0) {
    if (count < 0 && errno != EINTR) break;
    if (count > 0) bytes.append(chunk.data(), count);
  }
  const int failure = errno;
  close(descriptor);
  errno = failure;
  return count == 0 ? std::optional(std::move(bytes)) : std::nullopt;
}

std::string read_file(const std::string& path) {
  std::optional<std::string> bytes = try_read_file(path);
  if (bytes) return std::move(*bytes);
  const std::string reason = last_failure();
  throw InputError(Place{path}, "cannot read this file: " + reason);
}

AtomicFile::AtomicFile(std::string path, Kind kind) : path_(std::move(path)) {
  struct stat existing{};
  const bool exists = stat(path_.c_str(), &existing) == 0;
  const int stream = exists ? standard_stream_for(existing) : -1;
  if (stream >= 0 || (exists && !S_ISREG(existing.st_mode))) {
    descriptor_ = stream >= 0 ? fcntl(stream, F_DUPFD_CLOEXEC, 0) : open(path_.c_str(), O_WRONLY | O_CLOEXEC);
    if (descriptor_ < 0) fail();
    return;
  }
  // Renaming would go around the protection of a read-only file.
  if (exists && access(path_.c_str(), W_OK) != 0 && errno != ETXTBSY) fail();
  const std::filesystem::path target = follow_links(path_);
  target_ = target;
  for (int attempt = 0; descriptor_ < 0; ++attempt) {
    temporary_ = target.parent_path() / concat(".settle-", getpid(), "-", attempt, ".part");
    descriptor_ =
        open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, kind == Kind::program ? 0777 : 0666);
    if (descriptor_ < 0 && errno != EEXIST) fail();
  }
  if (exists) fchmod(descriptor_, (existing.st_mode & 0777) | (kind == Kind::program ? S_IXUSR : 0));
}

AtomicFile::~AtomicFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void AtomicFile::write(std::string_view bytes) {
  if (buffer_.size() + bytes.size() > buffer_size) flush();
  if (bytes.size() > buffer_size) {
    write_through(bytes);
  } else {
    buffer_ += bytes;
  }
}

void AtomicFile::commit() {
  flush();
  if (close(std::exchange(descriptor_, -1)) != 0) fail();
  if (!temporary_.empty() && rename(temporary_.c_str(), target_.c_str()) != 0) fail();
  temporary_.clear();
}

void AtomicFile::flush() {
  write_through(buffer_);
  buffer_.clear();
}

void AtomicFile::write_through(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) fail();
    if (count > 0) bytes.remove_prefix(count);
  }
}

void AtomicFile::fail() const {
  const std::string reason = last_failure();
  throw EnvironmentError(concat("cannot write '", path_, "': ", reason));
}

void write_file(const std::string& path, std::string_view bytes, AtomicFile::Kind kind) {
  AtomicFile file(path, kind);
  file.write(bytes);
  file.commit();
}

}  // namespace settle
