#pragma once
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/syntax/ast.h"
#include "runtime/support/error.h"

namespace settle {

/// The decoded text of one file. Spans count its bytes; places count lines and characters.
class Source {
 public:
  /// Throws InputError if the text is too long for a span.
  Source(std::uint32_t number, std::string file, std::string_view bytes);

  /// What the spans into this source have as their `source`.
  [[nodiscard]] std::uint32_t number() const { return number_; }
  [[nodiscard]] const std::string& file() const { return file_; }
  [[nodiscard]] const std::string& text() const { return text_; }

  [[nodiscard]] std::string_view text(ast::Span span) const;
  [[nodiscard]] Place place(ast::Span span) const;

  /// The line of that number, from 1, without its end. Empty if there is none.
  [[nodiscard]] std::string_view line(int number) const;

 private:
  [[nodiscard]] int characters_before(std::uint32_t offset) const;

  std::uint32_t number_;
  std::string file_;
  std::string text_;
  std::vector<std::uint32_t> line_starts_;
  std::vector<std::uint32_t> trailing_bytes_;  ///< where bytes continue a character; keeps very long lines cheap
};

}  // namespace settle
