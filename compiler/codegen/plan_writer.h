#pragma once
#include <string>
#include <vector>

#include "compiler/codegen/family_writer.h"

namespace settle {

/// A program's C++, in the order that a reader wants it.
struct ProgramCode {
  std::string plan;  ///< `Work`, then the families of the parameters, of the plan, and of all that is watched
  std::vector<std::string> loops;  ///< the part of that for each of the plan's loops
  std::string equations;           ///< the equations as they were written, and the list of all families
};

[[nodiscard]] ProgramCode write_program(const FlatModel& model, const SymbolStructs& symbols,
                                        const FunctionCode& functions, const Program& program, const Plan& plan,
                                        const ProgramSource& source);

}  // namespace settle
