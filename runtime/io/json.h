#pragma once
#include <concepts>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/io/output.h"

namespace settle {

/// Streams one JSON object or array. All of it has reached the sink once the outermost level has ended.
///
///     JsonWriter json;
///     json.begin_object().member("status", "converged").key("range").range(0, 1).end_object();
///
/// Each member of an object has its own line, and so has each object in an array; other arrays stay on one line.
class JsonWriter {
 public:
  explicit JsonWriter(TextSink sink = write_output);

  JsonWriter& begin_object();
  JsonWriter& end_object();
  JsonWriter& begin_array();
  JsonWriter& end_array();
  JsonWriter& key(std::string_view name);

  JsonWriter& null();
  /// The shortest digits that read back exactly; `null` for NaN and infinities.
  JsonWriter& value(double number);
  /// A byte that is not part of valid UTF-8 becomes U+FFFD.
  JsonWriter& value(std::string_view text);

  template <std::integral Integer>
  JsonWriter& value(Integer number) {
    if constexpr (std::same_as<Integer, bool>) return literal(number ? "true" : "false");
    return literal(std::to_string(number));
  }

  template <class Value>
  JsonWriter& member(std::string_view name, const Value& content) {
    return key(name).value(content);
  }

  /// An array of numbers or strings.
  template <class Values>
  JsonWriter& array(const Values& values) {
    begin_array();
    for (const auto& element : values) value(element);
    return end_array();
  }

  /// `[low, high]`, with `null` for no bound.
  JsonWriter& range(double low, double high);

 private:
  struct Level {
    bool is_empty = true;
    bool has_lines = false;
  };

  JsonWriter& literal(std::string_view text);
  JsonWriter& begin(char bracket, bool on_new_line);
  JsonWriter& end(char bracket);
  void separate(bool on_new_line);
  void break_line();

  TextSink sink_;
  std::string pending_;
  std::vector<Level> levels_;
  bool after_key_ = false;
};

}  // namespace settle
