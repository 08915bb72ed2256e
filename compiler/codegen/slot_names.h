#pragma once
#include <map>
#include <string>

#include "compiler/codegen/cpp_text.h"
#include "compiler/codegen/symbol_structs.h"
#include "runtime/lower/program_builder.h"

namespace settle {

/// What generated code calls the slots that all instances of a family share: `p.rho`, `v.pipe[2].q`, `w.per_area`.
class SlotNames {
 public:
  /// All must outlive it.
  SlotNames(const FlatModel& model, const SymbolStructs& symbols, const ProgramSource& source)
      : model_(model), symbols_(symbols), source_(source) {}

  /// Gives a slot that is no symbol's a member of `Work`, like `suggestion`, unless it has one.
  [[nodiscard]] std::string path_of(Slot slot, std::string_view suggestion);
  /// The atom or formula that the slot holds, if that is known.
  [[nodiscard]] Expr meaning_of(Slot slot) const;

  [[nodiscard]] std::string work_struct() const;

 private:
  const FlatModel& model_;
  const SymbolStructs& symbols_;
  const ProgramSource& source_;
  Identifiers identifiers_;
  std::map<Slot, std::string> members_;
};

}  // namespace settle
