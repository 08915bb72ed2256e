#include "compiler/codegen/cpp_text.h"

#include <algorithm>
#include <cmath>

#include "runtime/support/text.h"

namespace settle {
namespace {

bool is_upper(char letter) { return letter >= 'A' && letter <= 'Z'; }
bool is_lower(char letter) { return letter >= 'a' && letter <= 'z'; }
bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
bool is_control(char letter) { return static_cast<unsigned char>(letter) < ' ' || letter == '\x7f'; }

/// Begins with a UTF-8 mark that changes the direction of writing, which would make code look unlike it is.
bool starts_with_direction_mark(std::string_view text) {
  return text.size() >= 3 && ((text.starts_with("\xe2\x80") && text[2] >= '\xaa' && text[2] <= '\xae') ||
                              (text.starts_with("\xe2\x81") && text[2] >= '\xa6' && text[2] <= '\xa9'));
}

bool is_reserved(const std::string& name) {
  constexpr std::string_view words =
      " alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t class"
      " co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue decltype"
      " default delete do double dynamic_cast else enum explicit export extern false float for friend goto if inline"
      " int long mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected public register"
      " reinterpret_cast requires return short signed sizeof static static_assert static_cast struct switch template"
      " this thread_local throw true try typedef typeid typename typeof union unsigned using virtual void volatile"
      " wchar_t while xor xor_eq"
      // Macros of common compilers and headers.
      " errno i386 linux math_errhandling sched_priority stderr stdin stdout unix L_tmpnam P_tmpdir"
      // What generated code needs to see.
      " Array Expr InFeedbackTree LoopTrial Parameters Real Variables WithLoops Work ";
  const bool looks_like_macro = name.size() >= 3 && is_upper(name[0]) && !is_digit(name[1]) &&
                                (std::ranges::none_of(name, is_lower) || name.starts_with("M_PI"));
  return looks_like_macro || words.find(concat(" ", name, " ")) != std::string_view::npos;
}

}  // namespace

std::string string_literal(std::string_view text) {
  std::string literal = "\"";
  int bytes_to_escape = 0;
  for (std::size_t k = 0; k < text.size(); ++k) {
    const char letter = text[k];
    if (starts_with_direction_mark(text.substr(k))) bytes_to_escape = 3;
    if (letter == '\n') {
      literal += "\\n";
    } else if (is_control(letter) || bytes_to_escape > 0) {
      const auto code = static_cast<unsigned char>(letter);
      literal += concat("\\", code / 64, code / 8 % 8, code % 8);
      bytes_to_escape = std::max(0, bytes_to_escape - 1);
    } else {
      if (letter == '"' || letter == '\\' || (letter == '?' && literal.ends_with('?'))) literal += '\\';
      literal += letter;
    }
  }
  return literal + '"';
}

std::string comment_text(std::string_view text) {
  std::string line;
  for (std::size_t k = 0; k < text.size(); ++k) {
    if (starts_with_direction_mark(text.substr(k))) {
      k += 2;
    } else if (text[k] == '\\') {
      // Wherever the formatter breaks the line, a backslash could end up joining it to the next.
      line += "\xe2\xa7\xb5";
    } else {
      if (text[k] == '?' && line.ends_with('?')) line += ' ';
      line += is_control(text[k]) ? ' ' : text[k];
    }
  }
  return line;
}

std::string number_literal(double value) {
  if (std::isnan(value)) return "__builtin_nan(\"\")";
  if (std::isinf(value)) return value > 0 ? "__builtin_inf()" : "-__builtin_inf()";
  const bool is_whole = value == std::floor(value);
  if (is_whole && std::abs(value) < 1e7) return concat(static_cast<int>(value));
  const std::string digits = shortest_digits(value);
  return digits.find_first_of(".e") == std::string::npos ? digits + ".0" : digits;
}

std::string underscored(std::string_view name) {
  std::string words;
  for (const char letter : name) {
    if (is_upper(letter) || is_lower(letter) || is_digit(letter)) {
      words += letter;
    } else if (!words.empty() && !words.ends_with('_')) {
      words += '_';
    }
  }
  if (words.ends_with('_')) words.pop_back();
  return words;
}

std::string camel_case(std::string_view name) {
  std::string words;
  char previous = '_';
  for (const char letter : underscored(name)) {
    const bool parts_numbers = is_digit(letter) && previous == '_' && !words.empty() && is_digit(words.back());
    if (parts_numbers) words += '_';
    if (letter != '_') words += previous == '_' && is_lower(letter) ? static_cast<char>(letter - 'a' + 'A') : letter;
    previous = letter;
  }
  return words;
}

std::string Identifiers::add(std::string_view name) {
  std::string stem = underscored(name);
  if (stem.empty() || is_digit(stem[0])) stem = concat("n", stem);
  std::string identifier = is_reserved(stem) ? stem + "_" : stem;
  for (int serial = 2; !taken_.insert(identifier).second; ++serial) identifier = concat(stem, "_", serial);
  return identifier;
}

}  // namespace settle
