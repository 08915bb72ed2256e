#pragma once
#include <string>
#include <vector>

#include "runtime/model/flat_model.h"

namespace settle {

/// The structs `Parameters` and `Variables`, whose members mirror the model's components and arrays.
struct SymbolStructs {
  std::string definitions;
  /// For each symbol, its member: `v.pipe[2].q`.
  std::vector<std::string> paths;
};

[[nodiscard]] SymbolStructs lay_out_symbols(const FlatModel& model);

/// One step of a flat name: `pipe[2]`.
struct NamePart {
  std::string name;
  std::vector<int> subscripts;
};

[[nodiscard]] std::vector<NamePart> split_flat_name(std::string_view name);

}  // namespace settle
