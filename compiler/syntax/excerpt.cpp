#include "compiler/syntax/excerpt.h"

#include <algorithm>

#include "runtime/support/encoding.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr std::size_t widest_excerpt = 100;
constexpr std::size_t longest_message = 500;
constexpr std::size_t enough_text = 2400;
constexpr std::string_view ellipsis = "...";

/// Tabs would move the caret, and other control characters could command the terminal.
std::string printable(std::string_view text) {
  std::string result(text);
  std::ranges::replace_if(result, [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, ' ');
  return result;
}

std::string shortened(std::string_view message) {
  const std::string_view kept = slice_characters(message, 0, longest_message);
  return concat(printable(kept), kept.size() < message.size() ? ellipsis : "");
}

std::string excerpt(const Place& place, const Library& library) {
  const Source* source = library.source(place.file);
  const std::string_view line = source ? source->line(place.line) : "";
  if (line.empty()) return {};

  const std::size_t length = count_characters(line);
  const std::size_t caret = std::min<std::size_t>(std::max(place.column, 1) - 1, length);
  const std::size_t centred = caret - std::min(caret, widest_excerpt / 2);
  const std::size_t first = std::min(centred, length - std::min(length, widest_excerpt));
  const std::size_t last = std::min(length, first + widest_excerpt);
  const std::string_view lead = first > 0 ? ellipsis : "";
  const std::size_t marked = std::max<std::size_t>(1, std::min<std::size_t>(place.length, last - caret));

  std::string number = std::to_string(place.line);
  number.insert(0, 5 - std::min<std::size_t>(5, number.size()), ' ');
  return concat(number, " | ", lead, printable(slice_characters(line, first, last - first)),
                last < length ? ellipsis : "", "\n", std::string(number.size(), ' '), " | ",
                std::string(lead.size() + caret - first, ' '), "^", std::string(marked - 1, '~'), "\n");
}

void append(const Diagnostic& diagnostic, const Library& library, std::string& text) {
  text +=
      to_text({.place = diagnostic.place, .message = shortened(diagnostic.message), .severity = diagnostic.severity});
  text += excerpt(diagnostic.place, library);
  std::size_t shown = 0;
  for (; shown < diagnostic.notes.size() && text.size() < enough_text; ++shown) {
    const Note& note = diagnostic.notes[shown];
    if (note.place.line > 0) text += concat(note.place.file, ":", note.place.line, ":", note.place.column, ": ");
    text += concat("note: ", shortened(note.message), "\n", excerpt(note.place, library));
  }
  if (shown < diagnostic.notes.size())
    text += concat("and ", counted(diagnostic.notes.size() - shown, "more note"), "\n");
  if (!diagnostic.help.empty()) text += concat("help: ", shortened(diagnostic.help), "\n");
}

}  // namespace

std::string with_excerpts(std::span<const Diagnostic> diagnostics, const Library& library) {
  std::string text;
  std::size_t shown = 0;
  for (; shown < diagnostics.size() && text.size() < enough_text; ++shown) append(diagnostics[shown], library, text);
  if (shown < diagnostics.size()) text += concat("and ", counted(diagnostics.size() - shown, "more message"), "\n");
  return text;
}

}  // namespace settle
