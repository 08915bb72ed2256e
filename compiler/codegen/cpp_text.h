#pragma once
// Users' names and words as C++ text, which nothing that they contain can break out of.
#include <set>
#include <string>
#include <string_view>

namespace settle {

[[nodiscard]] std::string string_literal(std::string_view text);

/// `text` on one line, fit to follow `//`.
[[nodiscard]] std::string comment_text(std::string_view text);

/// Reads back as exactly `value`.
[[nodiscard]] std::string number_literal(double value);

/// The letters and digits of `name`, with an underscore for each gap: `pipe[2].q` gives `pipe_2_q`.
[[nodiscard]] std::string underscored(std::string_view name);

/// `pipe[2].q` gives `Pipe2Q`.
[[nodiscard]] std::string camel_case(std::string_view name);

/// The identifiers of one C++ scope.
class Identifiers {
 public:
  /// A new identifier, as like `name` as it can be. It is no keyword, no likely macro, and not one given before.
  std::string add(std::string_view name);
  /// Keeps `add` from giving this one.
  void reserve(std::string identifier) { taken_.insert(std::move(identifier)); }

 private:
  std::set<std::string> taken_;
};

}  // namespace settle
