#pragma once
#include "compiler/foreign/c_unit.h"

namespace settle::foreign {

/// The C that is called as it is, in one file that includes only the system's headers. The code of each `Include`
/// keeps its names and macros to itself, as it would in a file of its own.
class CBundle {
 public:
  /// Gives the number N of its entry, SETTLE_OWN(call_N).
  int add(const CUnit& unit, const CCall& call);

  [[nodiscard]] int entry_count() const { return entry_count_; }
  /// It needs the macro SETTLE_OWN, which makes the names that the linker sees unique. Empty if nothing was added.
  [[nodiscard]] std::string source() const;

 private:
  struct Section {
    std::string key;
    std::string code;  ///< with its entries
    std::string ending;
  };

  std::vector<Section> sections_;
  bool wants_gnu_library_ = false;
  int entry_count_ = 0;
};

}  // namespace settle::foreign
