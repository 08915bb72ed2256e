#pragma once
#include <string>
#include <string_view>

namespace settle {

/// Graphviz gives a meaning to backslashes and to character entities, even between quotes.
[[nodiscard]] inline std::string dot_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') quoted += '\\';
    quoted += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
    if (letter == '&') quoted += "amp;";
  }
  return quoted + '"';
}

}  // namespace settle
