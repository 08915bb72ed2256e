#include "compiler/driver/standalone.h"

#include <algorithm>
#include <filesystem>

#include "compiler/driver/project.h"
#include "runtime/model/given_values.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

void make_default(const Setting& setting, FlatModel& model) {
  Variable& variable = model.variables[setting.symbol.index()];
  const bool is_range = setting.low != setting.high;
  if (model.role_of(setting.symbol) == Role::parameter) {
    // Negative, so that it differs from the serial numbers that the model has already.
    const double serial = -1.0 - setting.symbol.index();
    variable.value = is_range ? between(setting.nominal(), setting.low, setting.high, serial) : Expr(setting.low);
    return;
  }
  variable.start = setting.nominal();
  variable.value = {};
  if (is_range) {
    variable.min = setting.low;
    variable.max = setting.high;
  }
}

}  // namespace

std::string required_output(const Invocation& invocation, std::string_view what) {
  if (const auto output = invocation.line.value("-o")) return *output;
  throw UsageError(concat("name ", what, " with -o"));
}

void refuse_to_overwrite_sources(const Invocation& invocation, const std::string& output) {
  for (const auto& entry : invocation.library.consulted_files()) {
    std::error_code missing;
    if (std::filesystem::equivalent(entry.first, output, missing)) {
      throw UsageError(concat("'", output, "' is a source of the model, and would be overwritten"));
    }
  }
}

void require_writable(const Invocation& invocation, const std::string& output) {
  refuse_to_overwrite_sources(invocation, output);
  // It is not kept open: an interrupted build should leave nothing here.
  const AtomicFile trial(output);
}

void announce(const Invocation& invocation, std::string_view verb, const FlatModel& model, const JsonSource& files) {
  invocation.answer({verb, model, files}, [] { return std::string(); });
}

void write_depfile(const Invocation& invocation, const std::vector<std::string>& outputs) {
  const std::optional<std::string> depfile = invocation.line.value(depfile_option.name);
  if (!depfile) return;
  std::vector<std::string> inputs;
  for (const auto& [path, source] : invocation.library.consulted_files()) {
    if (source != nullptr) inputs.push_back(std::filesystem::absolute(path));
  }
  write_file(*depfile, dependency_rule(outputs, inputs));
}

GeneratedCode standalone_code(const Invocation& invocation, const FlatModel& model, Layout layout,
                              const VerbChoice& verbs) {
  const std::optional<std::string> name = invocation.line.value(name_option.name);
  const auto is_plain = [](unsigned char letter) {
    return letter < 128 && (std::isalnum(letter) != 0 || letter == '_');
  };
  if (name && (name->empty() || !std::ranges::all_of(*name, is_plain))) {
    throw UsageError(concat("--name needs letters, digits and underscores, not '", *name, "'"));
  }
  const std::optional<std::string> chosen = invocation.line.value(verbs_option.name);
  GeneratedCode code = generate_code(model, {layout, name.value_or(""), chosen ? VerbChoice(*chosen) : verbs});
  std::ranges::for_each(code.warnings, report);
  return code;
}

FlatModel standalone_model(const Invocation& invocation) {
  LoadedModel loaded = load_model_with_invariants(invocation.request, invocation.library);
  // Refuses a setting that lies outside its parameter's min and max.
  if (!loaded.settings.empty()) std::ignore = given_values(loaded.model, loaded.settings);
  for (const Setting& setting : loaded.settings) make_default(setting, loaded.model);
  if (const auto depfile = invocation.line.value(depfile_option.name))
    refuse_to_overwrite_sources(invocation, *depfile);
  return std::move(loaded.model);
}

}  // namespace settle
