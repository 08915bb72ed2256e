#include "compiler/driver/standalone.h"

#include <filesystem>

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

GeneratedCode standalone_code(const Invocation& invocation, Layout layout) {
  LoadedModel loaded = load_model(invocation.request, invocation.library);
  // Refuses a setting that lies outside its parameter's min and max.
  if (!loaded.settings.empty()) std::ignore = given_values(loaded.model, loaded.settings);
  for (const Setting& setting : loaded.settings) make_default(setting, loaded.model);
  return generate_code(loaded.model, layout);
}

}  // namespace settle
