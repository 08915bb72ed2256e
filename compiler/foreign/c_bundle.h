#pragma once
#include "compiler/foreign/c_unit.h"

namespace settle::foreign {

/// The C that is called as it is, in one file that includes only the system's headers. The code of each `Include`
/// keeps its names and macros to itself, as it would in a file of its own.
class CBundle {
 public:
  /// The number of the section with the code of `call`, which `unit` has parsed, and whether it is new.
  std::pair<std::size_t, bool> add_section(const CUnit& unit, const CCall& call);

  /// Makes a function that the section `user` only declares mean the one that `owner` defines.
  void link(const std::string& function, std::size_t user, std::size_t owner);

  /// Gives the number N of its entry, SETTLE_OWN(call_N).
  int add_entry(std::size_t section, const CCall& call);

  /// The next kind of external object, from 0. An object's key is the inputs of its constructor and a serial number.
  void add_object_kind(int constructor_entry, int destructor_entry, std::size_t key_size);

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
  std::string links_;
  std::string object_kinds_;
  bool wants_gnu_library_ = false;
  int entry_count_ = 0;
};

}  // namespace settle::foreign
