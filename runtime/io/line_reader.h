#pragma once
#include <cstdio>
#include <memory>
#include <string>
#include <string_view>

namespace settle {

/// The lines of a user's file or pipe, in any encoding that `to_utf8` reads, holding only a block of it at a time.
/// Throws InputError if it cannot be read, or is not text.
class LineReader {
 public:
  explicit LineReader(std::string path);

  /// The next line as UTF-8, without its end. False when there is none.
  bool next(std::string& line);

 private:
  void read_bytes();
  void detect_encoding();
  [[nodiscard]] std::size_t end_of_whole_lines() const;
  void decode_block();
  [[noreturn]] void fail_to_read() const;

  std::string path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::string_view mark_;  ///< the byte-order mark, put before each block so that all are decoded alike
  std::string bytes_;      ///< not yet decoded
  std::string text_;
  std::size_t position_ = 0;  ///< in `text_`
  bool at_end_ = false;
};

}  // namespace settle
