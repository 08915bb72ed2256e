#pragma once
// Starting other programs, never through a shell.
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace settle {

/// A program's path, then its arguments.
using Command = std::vector<std::string>;

[[nodiscard]] inline Command operator+(Command words, const Command& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

/// The value of an environment variable, unless it is unset or empty.
[[nodiscard]] std::optional<std::string> environment_variable(const char* name);

/// The absolute path of the program that a shell would start for `name`.
[[nodiscard]] std::optional<std::string> find_program(const std::string& name);

/// Where a program runs. Empty paths leave things as they are for us; `errors` may be the same file as `output`.
struct Surroundings {
  std::string folder = {};
  std::string output = {};
  std::string errors = {};
};

/// Waits for the program, and gives its exit status, or 128 plus the signal that ended it.
/// Throws EnvironmentError if it cannot be started.
[[nodiscard]] int run_process(const Command& command, const Surroundings& surroundings);

/// Replaces this process with the executable `image`. The file at the command's path is used if it can be run, and
/// must then hold the same program; otherwise the image runs from memory. Throws EnvironmentError if neither works.
[[noreturn]] void become(std::string_view image, const Command& command);

}  // namespace settle
