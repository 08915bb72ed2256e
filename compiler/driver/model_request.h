#pragma once
#include <string>
#include <vector>

#include "compiler/flatten/flatten.h"
#include "runtime/io/options.h"
#include "runtime/model/settings.h"

namespace settle {

/// The part of a command line that says which model is meant.
struct ModelRequest {
  std::vector<std::string> paths;
  std::string model_name;  ///< empty for the last model in the first file
  std::vector<std::string> library_folders;
  std::string search_path;               ///< MODELICAPATH
  std::vector<std::string> assignments;  ///< of `--set`

  [[nodiscard]] Overrides overrides() const;
};

/// `--model` and `--library`.
[[nodiscard]] std::vector<Option> model_options();

/// Throws UsageError if no file is named, or a library folder does not exist.
[[nodiscard]] ModelRequest read_model_request(const CommandLine& line);

struct LoadedModel {
  FlatModel model;
  Settings settings;     ///< those that did not shape the model
  std::string warnings;  ///< as they were printed
};

enum class UnitConflicts { warn, refuse };

/// Reads the files into `library`, flattens the model, and prints the warnings. Throws InputError and UsageError.
[[nodiscard]] LoadedModel load_model(const ModelRequest& request, Library& library,
                                     UnitConflicts unit_conflicts = UnitConflicts::warn);

/// The same with its hidden invariants, for the verbs that need its steady state or prove things about it.
[[nodiscard]] LoadedModel load_model_with_invariants(const ModelRequest& request, Library& library);

/// The model without calls of functions, for the verbs that reformulate its equations.
[[nodiscard]] LoadedModel load_expanded_model(const ModelRequest& request, Library& library);

}  // namespace settle
