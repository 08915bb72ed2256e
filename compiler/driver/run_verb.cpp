#include <unistd.h>

#include <filesystem>

#include "compiler/analysis/simulator_plans.h"
#include "compiler/driver/build_program.h"
#include "compiler/driver/manifest.h"
#include "compiler/driver/verbs.h"
#include "runtime/app/app.h"
#include "runtime/io/colour.h"
#include "runtime/support/digest.h"

namespace settle {
namespace {

/// `--set h.start=4` is the simulator's to judge, and is never compiled in.
LoadedModel load_for_a_run(const Invocation& invocation) {
  ModelRequest request = invocation.request;
  std::erase_if(request.assignments,
                [](const std::string& each) { return split_assignment(each).first.ends_with(".start"); });
  return load_model(request, invocation.library);
}

ExitStatus interpret(const Invocation& invocation, const std::vector<std::string>& words) {
  Simulator simulator{load_for_a_run(invocation).model};
  if (const std::optional<SolvePlan> plan = plan_steady_state(simulator.model))
    simulator.steady_loops = torn_loops(*plan);
  return answer(simulator, words, write_output, write_message, {.has_colour = takes_colour(STDOUT_FILENO)});
}

/// Under this key the cache has the manifests of the latest compilations of the same files, the newest first.
std::string history_key(const ModelRequest& request, Target target, const Toolchain& toolchain) {
  std::error_code removed;
  Digest digest;
  digest.add(toolchain.identity).add(std::to_string(static_cast<int>(target)));
  digest.add(std::filesystem::current_path(removed).string()).add_all(request.paths).add(request.model_name);
  return digest.add_all(request.library_folders).add(request.search_path).hex() + ".manifests";
}

Program find_or_build(const Invocation& invocation, Target target, const Cache& cache) {
  const Toolchain toolchain = find_toolchain();
  const std::string key = history_key(invocation.request, target, toolchain);
  std::vector<Manifest> history = manifests_from(cache.find(key).value_or(""));
  for (const Manifest& manifest : history) {
    if (!still_holds(manifest, invocation.request)) continue;
    if (std::optional<std::string> image = cache.find(manifest.program_key)) {
      write_message(manifest.warnings);
      return {std::move(*image), manifest.program_key};
    }
  }

  const LoadedModel loaded = load_for_a_run(invocation);
  Program program = build_program(generate_code(loaded.model, Layout::as_written), target, toolchain, cache);
  if (program.key.empty()) {
    report({.message = "the cache cannot be written, so the model is compiled for every run",
            .help = "set SETTLE_CACHE_DIR to a folder of your own",
            .severity = Severity::warning});
  } else if (auto manifest = describe_compilation(invocation.request, invocation.library, loaded, program.key)) {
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
  if (invocation.line.has("--interpret")) return interpret(invocation, words);

  const Cache cache = Cache::of_user();
  const Program program =
      find_or_build(invocation, usage.name == "sweep" ? Target::native : Target::single_cases, cache);
  words.insert(words.begin(), program.key.empty() ? "" : cache.path_of(program.key));
  become(program.image, words);
}

}  // namespace

CompilerVerb run_verb(const Usage& simulator_usage) {
  Usage usage = simulator_usage;
  usage.options.push_back({"--interpret", "", "answer without a C++ compiler: at once, but slower for each case"});
  return {usage, [simulator_usage](const Invocation& invocation) { return run(invocation, simulator_usage); }};
}

}  // namespace settle
