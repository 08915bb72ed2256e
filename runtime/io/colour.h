#pragma once
// Colour for people at a terminal.
#include <string>
#include <string_view>

namespace settle {

/// Is that file descriptor a terminal that shows colour, and is NO_COLOR not set?
[[nodiscard]] bool takes_colour(int descriptor);

/// `holds` in green, `violated` in red and `unknown` in yellow, and their like.
[[nodiscard]] std::string coloured_verdict(std::string_view word);

/// Diagnostics, with the label of each line in colour.
[[nodiscard]] std::string coloured_messages(std::string_view text);

}  // namespace settle
