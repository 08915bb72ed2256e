#pragma once
#include <concepts>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace settle {

/// The shortest digits that read back as exactly `value`, whatever the locale.
[[nodiscard]] std::string shortest_digits(double value);

/// `value` rounded to `digits` significant digits, for people to read.
[[nodiscard]] std::string rounded_digits(double value, int digits = 6);
/// How many digits give six to any stretch of the way from `first` to `last`, however far from zero that lies.
[[nodiscard]] int digits_to_tell_apart(double first, double last);

/// The size of a number: its digits, without zeros at either end, times a power of ten.
struct Decimal {
  std::string digits = {};
  int exponent = 0;
};
[[nodiscard]] Decimal decimal_in(std::string_view number);
/// Has `number` more digits than `value`, which it was read as, can tell?
[[nodiscard]] bool is_cut_short(std::string_view number, double value);

/// The finite number that the whole of `text` spells, whatever the locale.
[[nodiscard]] std::optional<double> parse_number(std::string_view text);

inline void append_piece(std::string& text, std::string_view piece) { text += piece; }
inline void append_piece(std::string& text, char piece) { text += piece; }
inline void append_piece(std::string& text, double piece) { text += shortest_digits(piece); }
inline void append_piece(std::string& text, std::integral auto piece) { text += std::to_string(piece); }

/// Strings, characters and numbers, one after the other.
template <class... Pieces>
[[nodiscard]] std::string concat(const Pieces&... pieces) {
  std::string text;
  (append_piece(text, pieces), ...);
  return text;
}

[[nodiscard]] std::string join(std::span<const std::string> items, std::string_view separator);

/// "a", "a and b", "a, b and c"; beyond `most` items, "a, b, c and 7 more".
[[nodiscard]] std::string list_in_words(std::span<const std::string> items, std::size_t most = 8);

/// "1 equation", "3 equations".
[[nodiscard]] std::string counted(std::size_t count, std::string_view noun);

/// The candidate that `misspelt` most likely stands for, if any is close.
[[nodiscard]] std::optional<std::string> closest_name(std::string_view misspelt,
                                                      std::span<const std::string> candidates);

}  // namespace settle
