#pragma once
#include <string>
#include <vector>

#include "runtime/model/flat_model.h"

namespace settle {

/// The functions `declare_variables` and `declare_equations`, which give the model as it was written to the engines,
/// and the file names that they refer to. Array equations stay loops. `paths` are the symbols' members.
[[nodiscard]] std::string write_declarations(const FlatModel& model, const std::vector<std::string>& paths);

[[nodiscard]] std::string method_in_cpp(LoopMethod method);

}  // namespace settle
