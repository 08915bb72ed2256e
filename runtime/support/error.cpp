#include "runtime/support/error.h"

#include <utility>

#include "runtime/support/text.h"

namespace settle {
namespace {

std::string line_for(const Place& place, std::string_view label, const std::string& message) {
  if (place.line == 0) return concat(place.file, place.file.empty() ? "" : ": ", label, ": ", message, "\n");
  return concat(place.file, ":", place.line, ":", place.column, ": ", label, ": ", message, "\n");
}

std::string text_of_all(const std::vector<Diagnostic>& diagnostics) {
  std::string text;
  for (const Diagnostic& diagnostic : diagnostics) text += to_text(diagnostic);
  return text;
}

}  // namespace

std::string file_name_of(const Place& place) { return place.file.substr(place.file.rfind('/') + 1); }

std::string to_text(const Diagnostic& diagnostic) {
  const std::string_view label = diagnostic.severity == Severity::error ? "error" : "warning";
  std::string text = line_for(diagnostic.place, label, diagnostic.message);
  for (const Note& note : diagnostic.notes) text += line_for(note.place, "note", note.message);
  if (!diagnostic.help.empty()) text += concat("help: ", diagnostic.help, "\n");
  return text;
}

InputError::InputError(std::vector<Diagnostic> diagnostics)
    : std::runtime_error(text_of_all(diagnostics)), diagnostics_(std::move(diagnostics)) {}

InputError::InputError(Place place, std::string message, std::string help)
    : InputError(std::vector<Diagnostic>{{std::move(place), std::move(message), {}, std::move(help)}}) {}

}  // namespace settle
