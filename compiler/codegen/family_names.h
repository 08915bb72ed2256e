#pragma once
#include <string>
#include <vector>

#include "compiler/codegen/slot_names.h"

namespace settle {

/// What one family's C++ calls itself and its arguments.
struct FamilyNames {
  std::string title;
  std::vector<std::string> words;  ///< for each argument, an identifier that other names are made from
  std::vector<std::string> paths;  ///< for each argument, a column's name or a member; empty if it is not used
  std::vector<std::string> columns;
  Identifiers identifiers;  ///< those that are taken within its functions
};

/// A column is named after what its first instance has there: `from_v` for `line[1].from.v`, `T_before` for `T[i-1]`.
[[nodiscard]] FamilyNames name_family(const FlatModel& model, const Family& family, const FamilySource& source,
                                      SlotNames& slots, Identifiers identifiers);

/// Where a statement stands in the model, and how: `Pump.mo:12`, `dp = k*q^2`. Null if it is from nowhere.
[[nodiscard]] const Origin* origin_of(const Program& program, const Statement& statement);

}  // namespace settle
