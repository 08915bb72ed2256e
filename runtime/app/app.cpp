#include "runtime/app/app.h"

#include <unistd.h>

#include <algorithm>

#include "runtime/app/interruption.h"
#include "runtime/app/ranks.h"
#include "runtime/app/replay.h"
#include "runtime/app/steady_answer.h"
#include "runtime/number/floating_point.h"
#include "runtime/support/text.h"
#include "runtime/support/time_limit.h"

namespace settle {
namespace {

constexpr Option set_option{"--set", "NAME=VALUE", "give a parameter or an input a value, or a range LOW:HIGH", true};
/// So that a command line of the compiler also works on the binary that it built.
constexpr Option model_option{"--model", "NAME", "stop unless this is the model that the simulator was built from"};

std::string summary_of(const FlatModel& model) {
  return concat("A simulator of the model ", model.name, model.description.empty() ? "." : ": ", model.description);
}

void check_nothing_is_ignored(const FlatModel& model, const CommandLine& line) {
  if (!line.operands().empty()) {
    throw UsageError(concat("unexpected '", line.operands().front(), "': this simulator has the model ", model.name,
                            " built in, and takes only options"));
  }
  const std::string wanted = line.value(model_option.name).value_or(model.name);
  if (wanted != model.name) throw UsageError(concat("this simulator was built from ", model.name, ", not ", wanted));
}

void assist_first_rank(const Simulator& simulator, std::span<const std::string> words, const Launch& launch) {
  serve(*launch.ranks, [&] {
    if (words.empty() || words.front() != "sweep") return;
    const TextSink silence = [](std::string_view) {};
    std::ignore = answer(simulator, words, silence, silence, launch);
  });
}

/// These are the verbs that have an answer whenever their time is up.
bool seeks_a_proof(const Usage& usage, const CommandLine& line) {
  const bool has_limit = std::ranges::count(usage.options, std::string_view("--time-limit"), &Option::name) > 0;
  return has_limit && (usage.name != "steady" || line.has("--all"));
}

ExitStatus run_until_interrupted(const Verb& verb, const Request& request) {
  const InterruptionScope scope;
  const ExitStatus status = verb.run(request);
  if (!is_interrupted) return status;
  request.messages(
      to_text({.message = "interrupted: the answer is what was proved until then", .severity = Severity::warning}));
  return std::max(status, ExitStatus::no_full_answer);
}

}  // namespace

std::vector<Usage> run_verbs(std::span<const VerbMaker> verbs) {
  std::vector<Usage> usages;
  for (const VerbMaker make : verbs) {
    Verb verb = make();
    verb.usage.options.insert(verb.usage.options.end(), {set_option, json_option, report_option});
    usages.push_back(std::move(verb.usage));
  }
  return usages;
}

ExitStatus answer(const Simulator& simulator, std::span<const std::string> words, const TextSink& output,
                  const TextSink& messages, const Launch& launch) {
  const std::string& program = launch.program;
  std::vector<Usage> usages = run_verbs(launch.verbs);
  if (words.empty() || is_help_option(words.front())) {
    (words.empty() ? messages : output)(program_help(program, summary_of(simulator.model), usages));
    return words.empty() ? ExitStatus::wrong_usage : ExitStatus::answered;
  }
  const std::size_t verb = find_verb(usages, words.front());
  usages[verb].options.push_back(model_option);
  const CommandLine line(usages[verb].options, words.subspan(1));
  if (line.wants_help()) {
    output(verb_help(program, usages[verb]));
    return ExitStatus::answered;
  }
  check_nothing_is_ignored(simulator.model, line);
  check_report_file(line);
  const StandardArithmetic arithmetic;
  std::vector<std::string> assignments = line.values(set_option.name);
  // `simulate` deals with these itself. For the other verbs, the compiler puts them into the model.
  const auto starts =
      std::erase_if(assignments, [&](const std::string& each) { return start_set_by(simulator.model, each).exists(); });
  if (starts > 0 && words.front() != "simulate") {
    throw UsageError(
        concat("in a built simulator, only `simulate` takes NAME.start; `settle ", words.front(), "` takes it too"));
  }
  if (line.has(at_option.name))
    throw UsageError(concat("a built simulator has its time compiled in; `settle ", words.front(), "` takes --at"));
  const Settings settings = parse_settings(simulator.model, assignments);
  const Request request{simulator, line,     settings,     line.has(json_option.name),
                        output,    messages, launch.ranks, launch.has_colour};
  const Verb chosen = launch.verbs[verb]();
  return launch.handles_signals && seeks_a_proof(chosen.usage, line) ? run_until_interrupted(chosen, request)
                                                                     : chosen.run(request);
}

int run_simulator(const Simulator& simulator, std::span<const std::string> words, std::string program,
                  std::span<const VerbMaker> verbs) {
  std::unique_ptr<Ranks> ranks;
  const int status = run_reporting_errors([&] {
    ranks = join_ranks();
    const Launch launch{verbs, std::move(program), ranks.get(), takes_colour(STDOUT_FILENO), true};
    if (!ranks || ranks->own() == 0) return answer(simulator, words, write_output, write_message, launch);
    assist_first_rank(simulator, words, launch);
    return ExitStatus::answered;
  });
  if (ranks && ranks->own() == 0) dismiss_others(*ranks);
  return status;
}

}  // namespace settle
