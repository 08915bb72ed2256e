#include "runtime/support/quoted_names.h"

namespace settle {

std::size_t find_unquoted(std::string_view text, char separator) {
  bool quoted = false;
  for (std::size_t k = 0; k < text.size(); ++k) {
    if (quoted && text[k] == '\\') {
      ++k;
    } else if (text[k] == '\'') {
      quoted = !quoted;
    } else if (!quoted && text[k] == separator) {
      return k;
    }
  }
  return std::string_view::npos;
}

std::vector<std::string> split_unquoted(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (;;) {
    const std::size_t end = find_unquoted(text, separator);
    parts.emplace_back(text.substr(0, end));
    if (end == std::string_view::npos) return parts;
    text.remove_prefix(end + 1);
  }
}

}  // namespace settle
