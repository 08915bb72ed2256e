#pragma once
#include <stdexcept>
#include <string>
#include <vector>

namespace settle {

/// A stretch of a user's file. Lines and columns count characters from 1; line 0 means "nowhere".
struct Place {
  std::string file;
  int line = 0;
  int column = 0;
  int length = 1;  ///< in characters; it may run past the end of the line

  friend bool operator==(const Place&, const Place&) = default;
};

/// A place's file without its folders, which differ from one machine to the next.
[[nodiscard]] std::string file_name_of(const Place& place);

enum class Severity { error, warning };

struct Note {
  Place place;
  std::string message;
};

/// What is wrong, where, which other lines take part, and what to try.
struct Diagnostic {
  Place place;
  std::string message;
  std::vector<Note> notes = {};
  std::string help = {};
  Severity severity = Severity::error;
};

/// `FILE:LINE:COLUMN: error: message`, then its notes and help, a line each.
[[nodiscard]] std::string to_text(const Diagnostic& diagnostic);

enum class ExitStatus { answered = 0, wrong_input = 1, wrong_usage = 2, no_full_answer = 3, assertion_violated = 4 };

/// A model or a data file is wrong.
class InputError : public std::runtime_error {
 public:
  explicit InputError(std::vector<Diagnostic> diagnostics);
  InputError(Place place, std::string message, std::string help = {});

  [[nodiscard]] const std::vector<Diagnostic>& diagnostics() const { return diagnostics_; }

 private:
  std::vector<Diagnostic> diagnostics_;
};

/// The command line is wrong.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The machine let us down: a full disk, a missing C++ compiler.
class EnvironmentError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Settle has found that it is itself in error. It then claims nothing.
class OwnFault : public std::runtime_error {
 public:
  explicit OwnFault(const std::string& finding)
      : std::runtime_error(
            finding + ". This is Settle's own fault, and not the model's, so nothing is claimed; please report it") {}
};

}  // namespace settle
