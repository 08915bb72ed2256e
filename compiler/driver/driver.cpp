#include "compiler/driver/driver.h"

#include "compiler/driver/verbs.h"
#include "compiler/syntax/excerpt.h"
#include "driver_configuration.h"
#include "runtime/app/app.h"
#include "runtime/expression/graph.h"

namespace settle {
namespace {

constexpr std::string_view program = "settle";
constexpr std::string_view operands = "FILE...";
constexpr std::string_view summary =
    "Settle compiles a Modelica model into a simulator, and answers questions with it.";

constexpr Option set_in_model{"--set", "NAME=VALUE", "change a parameter or an input, also one that sizes an array",
                              true};

void add_options(Usage& usage, const std::vector<Option>& options) {
  usage.options.insert(usage.options.end(), options.begin(), options.end());
}

std::vector<CompilerVerb> verb_table() {
  std::vector<CompilerVerb> verbs{check_verb(), explain_verb(), signs_verb(), qp_verb(),
                                  emit_verb(),  build_verb(),   fmu_verb()};
  for (CompilerVerb& verb : verbs) add_options(verb.usage, {set_in_model, json_option, report_option});
  for (const Usage& usage : run_verbs(all_verbs())) verbs.push_back(run_verb(usage));
  for (CompilerVerb& verb : verbs) add_options(verb.usage, model_options());
  verbs.push_back(fit_verb());
  return verbs;
}

ExitStatus invoke(const CompilerVerb& verb, std::span<const std::string> words) {
  const CommandLine line(verb.usage.options, words);
  if (line.wants_help()) {
    write_output(verb.reads_model ? verb_help(program, verb.usage, operands, "Plant.mo")
                                  : verb_help(program, verb.usage, "DATA.csv", "data.csv"));
    return ExitStatus::answered;
  }
  check_report_file(line);
  const ScopedGraph graph;
  Library library;
  try {
    return verb.run(
        {line, verb.reads_model ? read_model_request(line) : ModelRequest{}, library, line.has(json_option.name)});
  } catch (const InputError& error) {
    write_message(with_excerpts(error.diagnostics(), library));
    return ExitStatus::wrong_input;
  }
}

}  // namespace

ExitStatus run_compiler(std::span<const std::string> words) {
  const std::vector<CompilerVerb> verbs = verb_table();
  std::vector<Usage> usages;
  usages.reserve(verbs.size());
  for (const CompilerVerb& verb : verbs) usages.push_back(verb.usage);

  if (words.empty()) {
    write_message(program_help(program, summary, usages, operands));
    return ExitStatus::wrong_usage;
  }
  if (is_help_option(words.front()) || words.front() == "--version") {
    write_output(is_help_option(words.front()) ? program_help(program, summary, usages, operands)
                                               : "settle " SETTLE_VERSION "\n");
    return ExitStatus::answered;
  }
  return invoke(verbs[find_verb(usages, words.front())], words.subspan(1));
}

}  // namespace settle
