#include "runtime/io/line_reader.h"

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <utility>

#include "runtime/support/encoding.h"
#include "runtime/support/error.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr std::size_t block_size = 1 << 16;
constexpr std::size_t longest_line = 1 << 24;
constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";
constexpr std::string_view little_endian_mark = "\xFF\xFE";
constexpr std::string_view big_endian_mark = "\xFE\xFF";

}  // namespace

LineReader::LineReader(std::string path) : path_(std::move(path)), file_(std::fopen(path_.c_str(), "rb"), std::fclose) {
  if (!file_) fail_to_read();
  read_bytes();
  detect_encoding();
}

bool LineReader::next(std::string& line) {
  if (position_ >= text_.size()) decode_block();
  if (position_ >= text_.size()) return false;
  const std::size_t end = std::min(text_.find('\n', position_), text_.size());
  line.assign(text_, position_, end - position_);
  position_ = end + 1;
  return true;
}

void LineReader::read_bytes() {
  const std::size_t kept = bytes_.size();
  // Doubling keeps the search for the end of a long line linear.
  const std::size_t wanted = std::max(block_size, kept);
  bytes_.resize(kept + wanted);
  const std::size_t count = std::fread(bytes_.data() + kept, 1, wanted, file_.get());
  if (std::ferror(file_.get()) != 0) fail_to_read();
  bytes_.resize(kept + count);
  at_end_ = count < wanted;
}

void LineReader::detect_encoding() {
  for (const std::string_view mark : {utf8_mark, little_endian_mark, big_endian_mark}) {
    if (!bytes_.starts_with(mark)) continue;
    mark_ = mark;
    bytes_.erase(0, mark.size());
    return;
  }
  // In text, only UTF-16 has zero bytes, and many: the high half of each digit.
  const auto zeros = static_cast<std::size_t>(std::ranges::count(bytes_, '\0'));
  if (8 * zeros > bytes_.size()) mark_ = bytes_.find('\0') % 2 == 0 ? big_endian_mark : little_endian_mark;
}

/// A carriage return that is last may be half of a line's end, so it does not count.
std::size_t LineReader::end_of_whole_lines() const {
  const std::size_t width = mark_.size() == 2 ? 2 : 1;
  const std::size_t low = mark_ == big_endian_mark ? 1 : 0;
  const std::size_t last = bytes_.size() / width * width;
  for (std::size_t end = last; end > 0; end -= width) {
    const char letter = bytes_[end - width + low];
    const bool is_ascii = width == 1 || bytes_[end - 1 - low] == '\0';
    if (is_ascii && (letter == '\n' || (letter == '\r' && end != last))) return end;
  }
  return 0;
}

void LineReader::decode_block() {
  while (!at_end_ && end_of_whole_lines() == 0) {
    if (bytes_.size() > longest_line) throw InputError(Place{path_}, "a line of this file is longer than 16 MB");
    read_bytes();
  }
  const std::size_t end = at_end_ ? bytes_.size() : end_of_whole_lines();
  text_ = to_utf8(concat(mark_, std::string_view(bytes_).substr(0, end)));
  bytes_.erase(0, end);
  position_ = 0;
  if (text_.find('\0') != std::string::npos) {
    throw InputError(Place{path_}, "this file is not text in UTF-8, UTF-16 or Windows-1252", "save it as CSV");
  }
}

void LineReader::fail_to_read() const {
  const std::string reason = std::generic_category().message(errno);
  throw InputError(Place{path_}, "cannot read this file: " + reason);
}

}  // namespace settle
