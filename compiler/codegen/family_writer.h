#pragma once
#include <string>

#include "compiler/codegen/function_writer.h"
#include "compiler/codegen/slot_names.h"

namespace settle {

/// Writes a program's generated families, each as a struct with the functions `prepare`, `values` and `slopes`.
class FamilyWriter {
 public:
  /// All must outlive it.
  FamilyWriter(const FlatModel& model, const SymbolStructs& symbols, const FunctionCode& functions,
               const Program& program, const ProgramSource& source);

  /// The family's struct, under this title or one from its first instance. Empty if it has been written before, or is
  /// not generated.
  [[nodiscard]] std::string write(int number, const std::string& title = "");
  /// Once it has been written.
  [[nodiscard]] const std::string& title_of(int number) const { return titles_[number]; }

  /// For another struct beside the families.
  [[nodiscard]] std::string add_title(std::string_view wish) { return identifiers_.add(wish); }

  /// Once all have been written.
  [[nodiscard]] std::string work_struct() const { return slots_.work_struct(); }
  [[nodiscard]] std::string list_of_all(std::span<const std::string> loops) const;

 private:
  const FlatModel& model_;
  const FunctionCode& functions_;
  const Program& program_;
  const ProgramSource& source_;
  SlotNames slots_;
  Identifiers identifiers_;
  std::vector<std::string> titles_;
};

/// All the formulas that it would write.
void add_generated_formulas(const Program& program, const ProgramSource& source, std::vector<Expr>& formulas);

}  // namespace settle
