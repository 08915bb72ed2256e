#pragma once
#include <string>
#include <string_view>

namespace settle {

/// As text or a quoted attribute in XML and HTML. What XML has no character for becomes a space.
[[nodiscard]] std::string markup_text(std::string_view text);

}  // namespace settle
