#pragma once
#include "runtime/dynamics/dynamic_system.h"
#include "runtime/lower/program_builder.h"
#include "runtime/program/dynamic_program.h"

namespace settle {

/// Fills in the switches, the events, the assertions and the terminations.
void lower_events(ProgramBuilder& builder, const DynamicSystem& dynamic, DynamicProgram& lowered);

/// For assertions and terminations.
template <class Statements>
[[nodiscard]] FormulaSet add_conditions(ProgramBuilder& builder, const Statements& statements,
                                        std::vector<Notice>& notices) {
  std::vector<Expr> conditions;
  std::vector<int> origins;
  for (const auto& statement : statements) {
    conditions.push_back(statement.condition);
    origins.push_back(statement.origin);
    notices.push_back({statement.message, statement.origin});
    if constexpr (requires { statement.severity; }) notices.back().severity = statement.severity;
  }
  return builder.add_formulas(conditions, origins);
}

}  // namespace settle
