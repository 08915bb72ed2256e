#pragma once
#include <map>
#include <string>
#include <vector>

#include "compiler/codegen/family_writer.h"

namespace settle {

struct TreeCode {
  std::string text;
  std::vector<std::string> titles;   ///< of the loops' structs, by `LoopLevel::code_number`
  std::map<int, std::string> loops;  ///< the part of `text` for each loop, by its first tear's symbol
};

/// Writes each generated loop of the plan's feedback trees as a struct, after its families and its children. Its
/// `residuals` calls those in solving order. Loops with the same `code_number` are written once.
[[nodiscard]] TreeCode write_feedback_trees(const FlatModel& model, const Program& program, const Plan& plan,
                                            const ProgramSource& source, FamilyWriter& families);

}  // namespace settle
