#pragma once
#include <map>
#include <string>

#include "compiler/codegen/family_writer.h"

namespace settle {

/// A program's C++, in the order that a reader wants it.
struct ProgramCode {
  std::string plan;    ///< `Work`, then the families of the parameters, of the plan, and of all that is watched
  std::string nested;  ///< the loops of the feedback trees, if there are any
  /// The part of those two for each loop, on any level, by its first tear's symbol.
  std::map<int, std::string> loops;
  std::string equations;  ///< the equations as they were written, and the list of all families
};

[[nodiscard]] ProgramCode write_program(const FlatModel& model, const SymbolStructs& symbols,
                                        const FunctionCode& functions, const Program& program, const Plan& plan,
                                        const ProgramSource& source);

}  // namespace settle
