#include "runtime/io/json.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr std::size_t piece_size = 1 << 16;
/// Beyond this, indentation would make deep trees quadratic in size.
constexpr std::size_t deepest_indentation = 32;

/// The length of the valid UTF-8 sequence of several bytes that begins `text`, or 0.
std::size_t sequence_length(std::string_view text) {
  const auto byte = [&](std::size_t i) { return i < text.size() ? static_cast<unsigned char>(text[i]) : 0; };
  const int lead = byte(0);
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  const int low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
  const int high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
  if (byte(1) < low || byte(1) > high) return 0;
  for (std::size_t i = 2; i < length; ++i) {
    if ((byte(i) & 0xC0) != 0x80) return 0;
  }
  return length;
}

void append_ascii(std::string& json, char letter) {
  constexpr std::string_view hexadecimal = "0123456789abcdef";
  switch (letter) {
    case '"': json += "\\\""; return;
    case '\\': json += "\\\\"; return;
    case '\n': json += "\\n"; return;
    case '\t': json += "\\t"; return;
    default: break;
  }
  if (letter >= ' ') {
    json += letter;
  } else {
    json += concat("\\u00", hexadecimal[letter / 16], hexadecimal[letter % 16]);
  }
}

void append_string(std::string& json, std::string_view text) {
  json += '"';
  while (!text.empty()) {
    std::size_t length = 1;
    if (static_cast<unsigned char>(text.front()) < 0x80) {
      append_ascii(json, text.front());
    } else {
      length = sequence_length(text);
      json += length > 0 ? text.substr(0, length) : "\\ufffd";
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  json += '"';
}

}  // namespace

JsonWriter::JsonWriter(TextSink sink) : sink_(std::move(sink)) {}

JsonWriter& JsonWriter::begin_object() { return begin('{', true); }
JsonWriter& JsonWriter::end_object() { return end('}'); }
JsonWriter& JsonWriter::begin_array() { return begin('[', false); }
JsonWriter& JsonWriter::end_array() { return end(']'); }
JsonWriter& JsonWriter::null() { return literal("null"); }

JsonWriter& JsonWriter::key(std::string_view name) {
  separate(true);
  append_string(pending_, name);
  pending_ += ": ";
  after_key_ = true;
  return *this;
}

JsonWriter& JsonWriter::value(double number) {
  return std::isfinite(number) ? literal(shortest_digits(number)) : null();
}

JsonWriter& JsonWriter::value(std::string_view text) {
  separate(false);
  append_string(pending_, text);
  return *this;
}

JsonWriter& JsonWriter::range(double low, double high) { return begin_array().value(low).value(high).end_array(); }

JsonWriter& JsonWriter::literal(std::string_view text) {
  separate(false);
  pending_ += text;
  return *this;
}

JsonWriter& JsonWriter::begin(char bracket, bool on_new_line) {
  separate(on_new_line);
  pending_ += bracket;
  levels_.emplace_back();
  return *this;
}

JsonWriter& JsonWriter::end(char bracket) {
  const bool had_lines = levels_.back().has_lines;
  levels_.pop_back();
  if (had_lines) break_line();
  pending_ += bracket;
  if (levels_.empty()) sink_(std::exchange(pending_, {}) + '\n');
  return *this;
}

void JsonWriter::separate(bool on_new_line) {
  if (pending_.size() >= piece_size) sink_(std::exchange(pending_, {}));
  if (std::exchange(after_key_, false) || levels_.empty()) return;
  Level& level = levels_.back();
  if (!std::exchange(level.is_empty, false)) pending_ += on_new_line ? "," : ", ";
  if (on_new_line) {
    level.has_lines = true;
    break_line();
  }
}

void JsonWriter::break_line() {
  pending_ += '\n';
  pending_.append(2 * std::min(levels_.size(), deepest_indentation), ' ');
}

}  // namespace settle
