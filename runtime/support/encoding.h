#pragma once
#include <string>
#include <string_view>

namespace settle {

/// The text of a user's file as valid UTF-8, without a byte-order mark and with every line ended by "\n".
///
/// Reads UTF-8, UTF-16 of either byte order (also without a mark), and otherwise Windows-1252, which includes Latin-1.
/// Never fails: what stands for no character becomes U+FFFD.
[[nodiscard]] std::string to_utf8(std::string_view bytes);

/// Whether a character of UTF-8 text begins at this byte.
[[nodiscard]] constexpr bool starts_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }

[[nodiscard]] std::size_t count_characters(std::string_view utf8);

/// Like `substr`, counting characters. What lies past the end is left out.
[[nodiscard]] std::string_view slice_characters(std::string_view utf8, std::size_t first, std::size_t count);

}  // namespace settle
