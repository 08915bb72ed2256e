#include "compiler/flatten/number_format.h"

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "compiler/flatten/fault.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

/// Of a width or a precision.
constexpr std::size_t most_digits = 3;
constexpr double largest_exact_integer = 0x1p53;

/// Takes up to `most` of these characters off the front.
void skip(std::string_view& text, std::string_view characters, std::size_t most) {
  text.remove_prefix(std::min({text.find_first_not_of(characters), text.size(), most}));
}

/// What follows the flags, the width and the precision.
std::string_view conversion_of(std::string_view format) {
  skip(format, "#0- +", format.size());
  skip(format, "0123456789", most_digits);
  if (format.starts_with('.')) {
    format.remove_prefix(1);
    skip(format, "0123456789", most_digits);
  }
  return format;
}

template <class Number>
std::string printed(const std::string& pattern, Number number) {
  std::string text(static_cast<std::size_t>(std::snprintf(nullptr, 0, pattern.c_str(), number)), ' ');
  std::snprintf(text.data(), text.size() + 1, pattern.c_str(), number);
  return text;
}

}  // namespace

std::string formatted_number(double number, const std::string& format, ast::Span span) {
  const std::string_view conversion = conversion_of(format);
  const auto is_one_of = [&](std::string_view letters) {
    return conversion.size() == 1 && letters.find(conversion) != std::string_view::npos;
  };
  if (is_one_of("eEfFgG")) return printed(concat('%', format), number);
  if (!is_one_of("diouxX")) {
    fail(span, concat('"', format, "\" is not a format for a number"),
         "write flags, a width, a precision and one of e, f, g, d, o and x, as in \"8.3f\"");
  }
  if (number != std::floor(number) || std::abs(number) > largest_exact_integer)
    fail_for_these_values(span, concat("the format \"", format, "\" needs a whole number"));
  return printed(concat('%', format.substr(0, format.size() - 1), "ll", conversion), static_cast<long long>(number));
}

}  // namespace settle::flattening
