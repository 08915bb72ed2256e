#pragma once
// What is known of a function's body after it has been elaborated on placeholders. See kept_call.h.
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "compiler/flatten/value.h"
#include "runtime/model/flat_model.h"

namespace settle::flattening {

/// What a body leaves until run time. Inlining would decide it, if it followed from parameters.
struct OpenChoices {
  std::vector<Expr> subscripts;
  std::vector<Expr> ranges;  ///< the first, step or last of a `for`
  bool has_open_loop = false;
};

struct KeptBody {
  std::vector<Expr> placeholders;
  /// These two are formulas in the placeholders, in which the large parts are calls.
  std::vector<Value> outputs;
  std::vector<Assertion> assertions;
  /// For each open subscript or range, the positions of the placeholders that decide it.
  std::vector<std::vector<std::size_t>> subscripts;
  std::vector<std::vector<std::size_t>> ranges;
  bool has_open_loop = false;
  bool is_small = false;
};

/// Tells bodies apart: the callee, the types and sizes of the arguments, and the values that are not placeholders.
using BodyKey = std::vector<std::uintptr_t>;

/// The flat name of each scalar in a variable, in the order of `map_scalars`.
[[nodiscard]] std::vector<std::string> scalar_names(const Value& value, const std::string& name);

}  // namespace settle::flattening
