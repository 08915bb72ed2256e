#include "runtime/io/output.h"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <new>
#include <system_error>

#include "runtime/io/colour.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

class OutputClosed : public EnvironmentError {
 public:
  using EnvironmentError::EnvironmentError;
};

/// The error number, or 0.
int write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = ::write(descriptor, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EAGAIN) {
      pollfd stream{.fd = descriptor, .events = POLLOUT};
      ::poll(&stream, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

/// Turns a closed pipe and a limit on file sizes into failed writes, so that destructors still tidy up. A handler,
/// unlike SIG_IGN, is not inherited by the programs that we start.
void survive_failed_writes() {
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, [](int) {});
}

ExitStatus fail(const char* message, ExitStatus status) {
  report({.message = message});
  return status;
}

ExitStatus status_of(const std::function<ExitStatus()>& body) {
  try {
    return body();
  } catch (const InputError& error) {
    write_message(error.what());
    return ExitStatus::wrong_input;
  } catch (const UsageError& error) {
    return fail(error.what(), ExitStatus::wrong_usage);
  } catch (const OutputClosed&) {
    return ExitStatus::no_full_answer;
  } catch (const std::bad_alloc&) {
    return fail("out of memory", ExitStatus::no_full_answer);
  } catch (const std::logic_error& error) {
    return fail(OwnFault(concat("a check within Settle has failed (", error.what(), ")")).what(),
                ExitStatus::no_full_answer);
  } catch (const std::exception& error) {
    return fail(error.what(), ExitStatus::no_full_answer);
  }
}

}  // namespace

void write_output(std::string_view text) {
  const int error = write_all(STDOUT_FILENO, text);
  if (error == 0) return;
  const std::string message = concat("cannot write to standard output: ", std::generic_category().message(error));
  if (error == EPIPE) throw OutputClosed(message);
  throw EnvironmentError(message);
}

bool output_is_terminal() { return ::isatty(STDOUT_FILENO) == 1; }

void write_message(std::string_view text) {
  write_all(STDERR_FILENO, takes_colour(STDERR_FILENO) ? coloured_messages(text) : text);
}

void report(const Diagnostic& diagnostic) { write_message(to_text(diagnostic)); }

int run_reporting_errors(const std::function<ExitStatus()>& body) {
  survive_failed_writes();
  return static_cast<int>(status_of(body));
}

}  // namespace settle
