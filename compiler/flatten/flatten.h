#pragma once
#include <map>
#include <string>
#include <vector>

#include "compiler/syntax/library.h"
#include "runtime/model/flat_model.h"

namespace settle {

struct Flattened {
  FlatModel model;
  std::vector<Diagnostic> warnings;
  /// Dimensions that surely disagree: errors in `check`, and warnings in the other verbs.
  std::vector<Diagnostic> unit_conflicts;
};

/// The text of each `--set`, by flat name.
using Overrides = std::map<std::string, std::string>;

enum class Calls {
  inlined,  ///< and `for` loops are unrolled
  kept,     ///< as `Op::call`, if the function is large or has a loop: see runtime/expression/function.h
};

/// Turns classes, modifications, arrays, connections and function calls into scalar equations, in the current graph.
/// An empty `model_name` means the last model in the first file.
///
/// An override counts only if its parameter turns out to be structural; the simulator deals with the others.
/// Throws InputError for a wrong model, and UsageError for an unknown model name or an override of the wrong type.
[[nodiscard]] Flattened flatten(Library& library, const std::string& model_name, const Overrides& overrides,
                                Calls calls);

}  // namespace settle
