#pragma once
#include <string>

namespace settle {

/// The one spelling that an identifier is known by: a quoted one loses the backslashes that change nothing.
[[nodiscard]] inline std::string canonical_spelling(std::string name) {
  if (!name.starts_with('\'')) return name;
  for (std::size_t at = name.find('\\'); at != std::string::npos;) {
    const bool is_redundant = name[at + 1] == '?' || name[at + 1] == '"';
    if (is_redundant) name.erase(at, 1);
    at = name.find('\\', at + (is_redundant ? 1 : 2));
  }
  return name;
}

}  // namespace settle
