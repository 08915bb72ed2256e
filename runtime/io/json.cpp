#include "runtime/io/json.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/support/encoding.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr std::size_t piece_size = 1 << 16;
/// Beyond this, indentation would make deep trees quadratic in size.
constexpr std::size_t deepest_indentation = 32;

bool is_ascii(unsigned char byte) { return byte < 0x80; }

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
    const std::size_t others = std::ranges::find_if(text, is_ascii) - text.begin();
    if (others == 0) {
      append_ascii(json, text.front());
    } else {
      // The mark rules out other encodings, so what is invalid gets replaced.
      json += to_utf8(concat("\xEF\xBB\xBF", text.substr(0, others)));
    }
    text.remove_prefix(std::max<std::size_t>(others, 1));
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
  if (pending_.size() >= piece_size) {
    sink_(pending_);
    pending_.clear();
  }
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
