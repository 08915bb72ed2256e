#include "compiler/syntax/source.h"

#include <algorithm>
#include <utility>

#include "runtime/support/encoding.h"

namespace settle {

Source::Source(std::uint32_t number, std::string file, std::string_view bytes)
    : number_(number), file_(std::move(file)), text_(to_utf8(bytes)), line_starts_{0} {
  constexpr std::size_t most_bytes = 1U << 30;
  if (text_.size() > most_bytes) throw InputError({file_, 1, 1}, "this file is larger than the limit of 1 GB");
  for (std::uint32_t i = 0; i < text_.size(); ++i) {
    if (text_[i] == '\n') line_starts_.push_back(i + 1);
    if (!starts_character(text_[i])) trailing_bytes_.push_back(i);
  }
}

std::string_view Source::text(ast::Span span) const {
  return std::string_view(text_).substr(span.begin, span.end - span.begin);
}

Place Source::place(ast::Span span) const {
  const auto next_line = std::ranges::upper_bound(line_starts_, span.begin);
  const int start = characters_before(span.begin);
  return {.file = file_,
          .line = static_cast<int>(next_line - line_starts_.begin()),
          .column = start - characters_before(*(next_line - 1)) + 1,
          .length = std::max(1, characters_before(span.end) - start)};
}

std::string_view Source::line(int number) const {
  if (number < 1 || std::cmp_greater(number, line_starts_.size())) return {};
  const std::string_view rest = std::string_view(text_).substr(line_starts_[number - 1]);
  return rest.substr(0, rest.find('\n'));
}

int Source::characters_before(std::uint32_t offset) const {
  return static_cast<int>(offset - (std::ranges::lower_bound(trailing_bytes_, offset) - trailing_bytes_.begin()));
}

}  // namespace settle
