#pragma once
// Text with Modelica's quoted names in it, such as `'a.b'.c`. Within the quotes nothing separates.
#include <string>
#include <string_view>
#include <vector>

namespace settle {

/// The first `separator` outside a quoted name, or `npos`.
[[nodiscard]] std::size_t find_unquoted(std::string_view text, char separator);

/// One part more than there are such separators.
[[nodiscard]] std::vector<std::string> split_unquoted(std::string_view text, char separator);

}  // namespace settle
