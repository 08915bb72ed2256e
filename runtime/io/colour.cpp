#include "runtime/io/colour.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "runtime/support/text.h"

namespace settle {
namespace {

enum class Colour { red = 31, green = 32, yellow = 33, cyan = 36 };

std::string in_colour(std::string_view text, Colour colour) {
  return concat("\x1b[1;", static_cast<int>(colour), "m", text, "\x1b[0m");
}

std::string coloured_line(std::string_view line) {
  constexpr std::array<std::pair<std::string_view, Colour>, 4> labels{
      {{"error:", Colour::red}, {"warning:", Colour::yellow}, {"note:", Colour::cyan}, {"help:", Colour::green}}};
  // A label begins the line, or follows its place. An excerpt begins with a space.
  const std::size_t after_place = line.find(": ");
  for (const std::size_t begin : {std::size_t{0}, after_place + 2}) {
    for (const auto& [label, colour] : labels) {
      if (after_place == std::string_view::npos || line.starts_with(' ') || !line.substr(begin).starts_with(label))
        continue;
      return concat(line.substr(0, begin), in_colour(label, colour), line.substr(begin + label.size()));
    }
  }
  return std::string(line);
}

}  // namespace

bool takes_colour(int descriptor) {
  // mpirun gives a terminal to each rank, also when its own output goes to a file.
  if (std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr) return false;
  const char* const refusal = std::getenv("NO_COLOR");
  const char* const terminal = std::getenv("TERM");
  return ::isatty(descriptor) == 1 && (refusal == nullptr || *refusal == '\0') && terminal != nullptr &&
         std::string_view(terminal) != "dumb";
}

std::string coloured_verdict(std::string_view word) {
  if (word == "holds" || word == "converged" || word == "never") return in_colour(word, Colour::green);
  return in_colour(word, word == "violated" || word == "failed" ? Colour::red : Colour::yellow);
}

std::string coloured_messages(std::string_view text) {
  std::string coloured;
  while (!text.empty()) {
    const std::size_t length = std::min(text.size() - 1, text.find('\n')) + 1;
    coloured += coloured_line(text.substr(0, length));
    text.remove_prefix(length);
  }
  return coloured;
}

}  // namespace settle
