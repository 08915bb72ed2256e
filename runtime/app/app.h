#pragma once
// The command line of a simulator.
#include <span>
#include <string>
#include <vector>

#include "runtime/app/verbs.h"
#include "runtime/io/options.h"
#include "runtime/io/output.h"
#include "runtime/program/simulator.h"

namespace settle {

/// The verbs that a simulator answers, each with all of its options, `--set` and `--json` among them.
///
/// The compiler adds its own options to a verb's, parses the whole line, keeps the operands, and passes
/// `CommandLine::words_for(verb.options)` on to the simulator.
[[nodiscard]] std::vector<Usage> run_verbs(std::span<const VerbMaker> verbs);

class Ranks;

/// How a simulator was started.
struct Launch {
  std::span<const VerbMaker> verbs;
  std::string program = "simulator";  ///< its name, for the help
  Ranks* ranks = nullptr;
  bool has_colour = false;       ///< the output goes to a terminal
  bool handles_signals = false;  ///< it is a program's own command line, so Ctrl-C may cut a proof short
};

/// `words` are a verb and its options. Prints the answer, or the error, and returns the exit status. Of several ranks,
/// the first does so for all. The simulator's graph must be current.
[[nodiscard]] int run_simulator(const Simulator& simulator, std::span<const std::string> words, std::string program,
                                std::span<const VerbMaker> verbs);

/// The same for a caller that wants the text, and the errors as exceptions.
[[nodiscard]] ExitStatus answer(const Simulator& simulator, std::span<const std::string> words, const TextSink& output,
                                const TextSink& messages, const Launch& launch);

}  // namespace settle
