#pragma once
// What a run verb is. Each has one file, NAME_verb.cpp, and one line in verbs.h and all_verbs.cpp.
#include "runtime/app/verbs.h"
#include "runtime/io/colour.h"
#include "runtime/io/options.h"
#include "runtime/io/output.h"
#include "runtime/model/settings.h"
#include "runtime/pages/page.h"
#include "runtime/program/simulator.h"

namespace settle {

class Ranks;

/// One question to a simulator.
struct Request {
  const Simulator& simulator;
  const CommandLine& line;
  Settings settings;  ///< from `--set`
  bool json = false;
  TextSink output = write_output;     ///< for the answer
  TextSink messages = write_message;  ///< for errors and warnings that do not end the run
  Ranks* ranks = nullptr;             ///< the processes that share a sweep, if there are any
  bool has_colour = false;

  [[nodiscard]] bool wants_report() const { return line.has(report_option.name); }
  [[nodiscard]] std::string verdict(std::string_view word) const {
    return has_colour ? coloured_verdict(word) : std::string(word);
  }
};

struct Verb {
  Usage usage;  ///< with its own options only: every verb gets `--set`, `--json` and `--report`
  /// Prints the answer. Throws UsageError, InputError and EnvironmentError.
  ExitStatus (*run)(const Request& request);
};

}  // namespace settle
