#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "compiler/driver/build_program.h"
#include "compiler/driver/manifest.h"
#include "compiler/driver/process.h"
#include "compiler/driver/verbs.h"
#include "compiler/lowering/pipeline.h"
#include "runtime/app/app.h"
#include "runtime/app/replay.h"
#include "runtime/app/steady_answer.h"
#include "runtime/io/colour.h"
#include "runtime/support/digest.h"
#include "runtime/support/memory.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

bool sets_a_start(const std::string& assignment) { return split_assignment(assignment).first.ends_with(".start"); }

/// `simulate` takes `--set h.start=4` as it runs. For the other verbs it moves from `words` into the model, as
/// `--at` does.
LoadedModel load_for_a_run(const Invocation& invocation, std::vector<std::string>& words, bool needs_invariants) {
  ModelRequest request = invocation.request;
  std::erase_if(request.assignments, sets_a_start);
  LoadedModel loaded = needs_invariants ? load_model_with_invariants(request, invocation.library)
                                        : load_model(request, invocation.library);
  if (words.front() == "simulate") return loaded;
  if (const std::optional<std::string> time = invocation.line.value(at_option.name)) {
    loaded.model.experiment.start_time = parse_number(*time);
    if (!loaded.model.experiment.start_time) throw UsageError(concat("--at needs a time, and '", *time, "' is none"));
    std::erase_if(words, [](const std::string& word) { return word.starts_with("--at="); });
  }
  for (const std::string& assignment : invocation.request.assignments) {
    for (const Setting& start : set_starts(loaded.model, {&assignment, 1})) {
      loaded.model.variables[start.symbol.index()].start = start.low;
      std::erase(words, "--set=" + assignment);
    }
  }
  return loaded;
}

ExitStatus interpret(const Invocation& invocation, std::vector<std::string> words) {
  FlatModel model = load_for_a_run(invocation, words, words.front() != "simulate").model;
  return_free_memory();
  const std::string& verb = words.front();
  const auto is_given = [&](std::string_view option) { return invocation.line.has(option); };
  const bool is_numeric =
      verb == "sweep" || verb == "simulate" ||
      (verb == "steady" && std::ranges::none_of(std::array{"--sensitivity", "--by", "--stability", "--all"}, is_given));
  const Simulator simulator =
      is_numeric ? lean_simulator(std::move(model), verb == "simulate") : interpreted_simulator(std::move(model));
  return answer(simulator, words, write_output, write_message,
                {.verbs = all_verbs(), .has_colour = takes_colour(STDOUT_FILENO), .handles_signals = true});
}

constexpr Option interpret_option{"--interpret", "",
                                  "answer without a C++ compiler: at once, but slower for each case"};
constexpr Option compile_option{"--compile", "", "generate and compile the simulator, or take it from the cache"};

/// The interpreter is a few times slower than generated code, and compiling takes a second or more. Only a sweep of
/// many cases makes up for that; most proofs are over sooner.
bool is_worth_compiling(const Invocation& invocation, std::string_view verb) {
  constexpr double most_interpreted_cases = 1000;
  if (verb != "sweep") return false;
  double cases = 1;
  if (const std::optional<std::string> table = invocation.line.value("--cases")) {
    constexpr double bytes_per_case = 20;
    std::error_code unknown;
    const auto bytes = static_cast<double>(std::filesystem::file_size(*table, unknown));
    cases = unknown ? HUGE_VAL : bytes / bytes_per_case;
  }
  for (const std::string& axis : invocation.line.values("--grid"))
    cases *= parse_number(axis.substr(axis.rfind(':') + 1)).value_or(1);
  return cases > most_interpreted_cases;
}

bool wants_compiling(const Invocation& invocation, std::string_view verb) {
  const bool interprets = invocation.line.has(interpret_option.name);
  const bool compiles = invocation.line.has(compile_option.name);
  if (interprets && compiles) throw UsageError("give either --interpret or --compile");
  if (interprets || compiles) return compiles;
  return environment_variable("SETTLE_COMPILE") == "1" || is_worth_compiling(invocation, verb);
}

/// Under this key the cache has the manifests of the latest compilations of the same files, the newest first.
std::string history_key(const ModelRequest& request, Target target, const Toolchain& toolchain) {
  std::error_code removed;
  Digest digest;
  digest.add(toolchain.identity).add(std::to_string(static_cast<int>(target)));
  digest.add(std::filesystem::current_path(removed).string()).add_all(request.paths).add(request.model_name);
  // A parameter that is set to zero may remove a state, though it shapes nothing at other values.
  for (const std::string& assignment : request.assignments) {
    if (parse_number(split_assignment(assignment).second) == 0.0) digest.add(assignment);
  }
  return digest.add_all(request.library_folders).add(request.search_path).hex() + ".manifests";
}

/// A sweep waits for no more than it needs. The other verbs share one simulator.
VerbChoice verbs_for(Target target) { return target == Target::native ? VerbChoice("sweep") : VerbChoice(); }

Binary find_or_build(const Invocation& invocation, std::vector<std::string>& words, Target target, const Cache& cache) {
  const Toolchain toolchain = find_toolchain();
  const std::string key = history_key(invocation.request, target, toolchain);
  // A manifest knows nothing of start values, nor of the time.
  const bool has_own_values =
      invocation.line.has(at_option.name) ||
      (words.front() != "simulate" && std::ranges::any_of(invocation.request.assignments, sets_a_start));
  std::vector<Manifest> history = manifests_from(has_own_values ? "" : cache.find(key).value_or(""));
  for (const Manifest& manifest : history) {
    if (!still_holds(manifest, invocation.request)) continue;
    if (std::optional<std::string> image = cache.find(manifest.program_key)) {
      write_message(manifest.warnings);
      return {std::move(*image), manifest.program_key};
    }
  }

  const LoadedModel loaded = load_for_a_run(invocation, words, true);
  Binary program = build_program(generate_code(loaded.model, {.verbs = verbs_for(target)}), target, toolchain, cache);
  if (program.key.empty()) {
    report({.message = "the cache cannot be written, so the model is compiled for every run",
            .help = "set SETTLE_CACHE_DIR to a folder of your own",
            .severity = Severity::warning});
  } else if (auto manifest = describe_compilation(invocation.request, invocation.library, loaded, program.key);
             manifest && !has_own_values) {
    constexpr std::size_t longest_history = 16;
    history.insert(history.begin(), std::move(*manifest));
    history.resize(std::min(history.size(), longest_history));
    cache.store(key, to_bytes(history));
  }
  return program;
}

ExitStatus run(const Invocation& invocation, const Usage& usage) {
  std::vector<std::string> words = invocation.line.words_for(usage.options);
  words.emplace(words.begin(), usage.name);
  for (const std::string& source : invocation.request.paths) {
    std::error_code missing;
    if (std::filesystem::equivalent(source, invocation.line.value("-o").value_or(""), missing)) {
      throw UsageError("'" + source + "' is a source of the model, and would be overwritten");
    }
  }
  if (!wants_compiling(invocation, usage.name)) return interpret(invocation, std::move(words));

  const Cache cache = Cache::of_user();
  const Binary program =
      find_or_build(invocation, words, usage.name == "sweep" ? Target::native : Target::single_cases, cache);
  words.insert(words.begin(), program.key.empty() ? "" : cache.path_of(program.key));
  become(program.image, words);
}

}  // namespace

CompilerVerb run_verb(const Usage& simulator_usage) {
  Usage usage = simulator_usage;
  usage.options.insert(usage.options.end(), {interpret_option, compile_option});
  return {usage, [simulator_usage](const Invocation& invocation) { return run(invocation, simulator_usage); }};
}

}  // namespace settle
