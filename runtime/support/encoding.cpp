#include "runtime/support/encoding.h"

#include <algorithm>
#include <array>

namespace settle {
namespace {

constexpr char32_t replacement_character = 0xFFFD;

enum class ByteOrder { little, big };

char32_t byte_at(std::string_view bytes, std::size_t index) { return static_cast<unsigned char>(bytes[index]); }

bool is_surrogate(char32_t code) { return code >= 0xD800 && code < 0xE000; }

void append_utf8(std::string& text, char32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const int followers = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>((0xFF80U >> followers) | (code >> (6 * followers)));
  for (int i = followers - 1; i >= 0; --i) text += static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3F));
}

/// The bytes in the well-formed UTF-8 character that `bytes` starts with, or 0.
std::size_t utf8_length(std::string_view bytes) {
  const char32_t lead = byte_at(bytes, 0);
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xC2 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : lead < 0xF5 ? 4 : 0;
  if (length == 0 || length > bytes.size()) return 0;
  char32_t code = lead & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if (starts_character(bytes[i])) return 0;
    code = (code << 6) | (byte_at(bytes, i) & 0x3F);
  }
  constexpr std::array<char32_t, 5> least_of_length{0, 0, 0x80, 0x800, 0x10000};
  return code < least_of_length[length] || code > 0x10FFFF || is_surrogate(code) ? 0 : length;
}

std::size_t valid_utf8_prefix(std::string_view bytes) {
  std::size_t end = 0;
  while (end < bytes.size()) {
    const std::size_t length = utf8_length(bytes.substr(end));
    if (length == 0) break;
    end += length;
  }
  return end;
}

std::string repaired_utf8(std::string_view bytes) {
  std::string text;
  for (;;) {
    const std::size_t valid = valid_utf8_prefix(bytes);
    text += bytes.substr(0, valid);
    if (valid == bytes.size()) return text;
    append_utf8(text, replacement_character);
    bytes.remove_prefix(valid + 1);
  }
}

std::string from_utf16(std::string_view bytes, ByteOrder order) {
  const std::size_t high = order == ByteOrder::big ? 0 : 1;
  const std::size_t units = bytes.size() / 2;
  const auto unit = [&](std::size_t i) {
    return (byte_at(bytes, 2 * i + high) << 8) | byte_at(bytes, 2 * i + 1 - high);
  };
  std::string text;
  for (std::size_t i = 0; i < units; ++i) {
    char32_t code = unit(i);
    if ((code & 0xFC00) == 0xD800 && i + 1 < units && (unit(i + 1) & 0xFC00) == 0xDC00) {
      code = 0x10000 + ((code & 0x3FF) << 10) + (unit(++i) & 0x3FF);
    }
    append_utf8(text, is_surrogate(code) ? replacement_character : code);
  }
  if (bytes.size() % 2 != 0) append_utf8(text, replacement_character);
  return text;
}

std::string from_windows_1252(std::string_view bytes) {
  // Only the bytes 0x80 to 0x9F differ from Latin-1, where a byte is its own code.
  constexpr std::u16string_view from_0x80 = u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  static_assert(from_0x80.size() == 0x20);
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const char32_t byte = byte_at(bytes, i);
    append_utf8(text, byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte);
  }
  return text;
}

/// Models and tables are mostly ASCII, which UTF-16 writes with a zero as the high byte.
bool looks_like_utf16(std::string_view bytes, ByteOrder order) {
  const std::size_t units = std::min<std::size_t>(bytes.size() / 2, 4096);
  const std::size_t high = order == ByteOrder::big ? 0 : 1;
  std::size_t ascii = 0;
  for (std::size_t i = 0; i < units; ++i) ascii += bytes[2 * i + high] == 0 && bytes[2 * i + 1 - high] != 0 ? 1 : 0;
  return 4 * ascii > units;
}

std::string decoded(std::string_view bytes) {
  if (bytes.starts_with("\xEF\xBB\xBF")) return repaired_utf8(bytes.substr(3));
  if (bytes.starts_with("\xFF\xFE")) return from_utf16(bytes.substr(2), ByteOrder::little);
  if (bytes.starts_with("\xFE\xFF")) return from_utf16(bytes.substr(2), ByteOrder::big);
  for (const ByteOrder order : {ByteOrder::little, ByteOrder::big}) {
    if (looks_like_utf16(bytes, order)) return from_utf16(bytes, order);
  }
  return valid_utf8_prefix(bytes) == bytes.size() ? std::string(bytes) : from_windows_1252(bytes);
}

void unify_line_ends(std::string& text) {
  std::size_t kept = std::min(text.find('\r'), text.size());
  for (std::size_t i = kept; i < text.size(); ++i) {
    const bool carriage_return = text[i] == '\r';
    if (carriage_return && i + 1 < text.size() && text[i + 1] == '\n') continue;
    text[kept++] = carriage_return ? '\n' : text[i];
  }
  text.resize(kept);
}

std::size_t bytes_in_first(std::string_view utf8, std::size_t characters) {
  for (std::size_t i = 0; i < utf8.size(); ++i) {
    if (starts_character(utf8[i]) && characters-- == 0) return i;
  }
  return utf8.size();
}

}  // namespace

std::string to_utf8(std::string_view bytes) {
  std::string text = decoded(bytes);
  unify_line_ends(text);
  return text;
}

std::size_t count_characters(std::string_view utf8) { return std::ranges::count_if(utf8, starts_character); }

std::string_view slice_characters(std::string_view utf8, std::size_t first, std::size_t count) {
  utf8.remove_prefix(bytes_in_first(utf8, first));
  return utf8.substr(0, bytes_in_first(utf8, count));
}

}  // namespace settle
