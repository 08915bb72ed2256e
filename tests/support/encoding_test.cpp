#include "runtime/support/encoding.h"

#include <catch2/catch.hpp>

namespace settle {
namespace {

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST_CASE("every way of saving a text reads the same") {
  const std::string text = "20 °C\n5 €\n";
  CHECK(to_utf8(text) == text);
  CHECK(to_utf8("\xEF\xBB\xBF" + text) == text);
  CHECK(to_utf8("20 \260C\r\n5 \x80\r") == text);
  const bool big_endian = GENERATE(false, true);
  CHECK(to_utf8(utf16(u"\uFEFF20 °C\r\n5 €\r\n", big_endian)) == text);
  CHECK(to_utf8(utf16(u"20 °C\n5 €\n", big_endian)) == text);
  CHECK(to_utf8(utf16(u"\uFEFF\U0001F321", big_endian)) == "\U0001F321");
}

TEST_CASE("what is no character is replaced") {
  CHECK(to_utf8("\xEF\xBB\xBF\xFF!") == "\uFFFD!");
  CHECK(to_utf8(utf16(u"\uFEFF\xD800!", false) + "x") == "\uFFFD!\uFFFD");
  CHECK(to_utf8("\xC0\xAF") == "À¯");
  CHECK(to_utf8("").empty());
}

TEST_CASE("text is cut between characters") {
  CHECK(count_characters("a°€") == 3);
  CHECK(slice_characters("a°€b", 1, 2) == "°€");
  CHECK(slice_characters("a°", 5, 2).empty());
}

}  // namespace
}  // namespace settle
