#pragma once
// Standard output and standard error, and how a program ends.
#include <functional>
#include <string_view>

#include "runtime/support/error.h"

namespace settle {

/// Takes text piece by piece, and throws if it cannot.
using TextSink = std::function<void(std::string_view)>;

/// Writes to standard output at once. Throws EnvironmentError if the disk is full or the reader has gone.
void write_output(std::string_view text);

[[nodiscard]] bool output_is_terminal();

/// Writes to standard error. A failure there has nowhere to be reported.
void write_message(std::string_view text);

void report(const Diagnostic& diagnostic);

/// Runs the body of a program and gives its exit status. What it throws is reported on standard error: an InputError
/// is status 1, a UsageError 2 and anything else 3. A reader that closed the pipe gets no message.
[[nodiscard]] int run_reporting_errors(const std::function<ExitStatus()>& body);

}  // namespace settle
