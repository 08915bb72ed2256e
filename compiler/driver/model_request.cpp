#include "compiler/driver/model_request.h"

#include <filesystem>
#include <utility>

#include "compiler/driver/process.h"
#include "compiler/qp/hidden_invariants.h"
#include "compiler/syntax/excerpt.h"
#include "runtime/io/output.h"
#include "runtime/support/text.h"

namespace settle {

Overrides ModelRequest::overrides() const {
  Overrides overrides;
  for (const std::string& assignment : assignments) {
    for (const std::string& element : element_by_element(assignment)) {
      auto [name, text] = split_assignment(element);
      overrides[name] = std::move(text);
    }
  }
  return overrides;
}

std::vector<Option> model_options() {
  return {{"--model", "NAME", "the model's full name; without it, the last model in the first file"},
          {"--library", "DIR", "look for packages in this folder, before those in MODELICAPATH", true}};
}

ModelRequest read_model_request(const CommandLine& line) {
  ModelRequest request{.paths = line.operands(),
                       .model_name = line.value("--model").value_or(""),
                       .library_folders = line.values("--library"),
                       .search_path = environment_variable("MODELICAPATH").value_or(""),
                       .assignments = line.values("--set")};
  if (request.paths.empty()) throw UsageError("name the model's .mo file or package folder after the verb");
  for (const std::string& folder : request.library_folders) {
    std::error_code unreadable;
    if (!std::filesystem::is_directory(folder, unreadable)) {
      throw UsageError(concat("--library needs a folder, and '", folder, "' is none"));
    }
  }
  return request;
}

LoadedModel load_model(const ModelRequest& request, Library& library, UnitConflicts unit_conflicts) {
  const Overrides overrides = request.overrides();
  for (const std::string& path : request.paths) library.add_path(path);
  for (const std::string& folder : request.library_folders) library.add_library_folder(folder);
  library.add_search_path(request.search_path);
  Flattened flat = flatten(library, request.model_name, overrides, Calls::kept);

  const bool refuse = unit_conflicts == UnitConflicts::refuse;
  for (Diagnostic& conflict : flat.unit_conflicts) {
    conflict.severity = refuse ? Severity::error : Severity::warning;
    if (!refuse) flat.warnings.push_back(conflict);
  }
  LoadedModel loaded{.model = std::move(flat.model), .warnings = with_excerpts(flat.warnings, library)};
  write_message(loaded.warnings);
  if (refuse && !flat.unit_conflicts.empty()) throw InputError(std::move(flat.unit_conflicts));
  loaded.settings = parse_settings(loaded.model, request.assignments);
  return loaded;
}

LoadedModel load_model_with_invariants(const ModelRequest& request, Library& library) {
  LoadedModel loaded = load_model(request, library);
  qp::add_hidden_invariants(loaded.model);
  return loaded;
}

LoadedModel load_expanded_model(const ModelRequest& request, Library& library) {
  LoadedModel loaded = load_model(request, library);
  loaded.model = with_calls_expanded(std::move(loaded.model));
  return loaded;
}

}  // namespace settle
