#include "runtime/io/markup.h"

#include "runtime/support/text.h"

namespace settle {

std::string markup_text(std::string_view text) {
  constexpr std::string_view special = "&<>\"'\t\n";
  std::string escaped;
  for (std::size_t k = 0; k < text.size(); ++k) {
    const std::string_view rest = text.substr(k);
    if (special.find(rest[0]) != std::string_view::npos) {
      escaped += concat("&#", static_cast<int>(rest[0]), ";");
    } else if (rest.starts_with("\xEF\xBF\xBE") || rest.starts_with("\xEF\xBF\xBF")) {
      escaped += ' ';
      k += 2;
    } else {
      escaped += static_cast<unsigned char>(rest[0]) < ' ' ? ' ' : rest[0];
    }
  }
  return escaped;
}

}  // namespace settle
