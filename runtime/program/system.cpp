#include "runtime/program/system.h"

#include <algorithm>

#include "runtime/support/bipartite.h"
#include "runtime/support/text.h"

namespace settle {

std::string name_of(const FlatModel& model, const UnknownSlots& unknown) {
  std::string name = model.variables[unknown.symbol].name;
  for (int order = 0; order < unknown.order; ++order) name = concat("der(", name, ")");
  return unknown.order < 0 ? concat("pre(", name, ")") : name;
}

std::vector<Slot> slots_of(std::span<const UnknownSlots> unknowns) {
  std::vector<Slot> slots(unknowns.size());
  std::ranges::transform(unknowns, slots.begin(), &UnknownSlots::slot);
  return slots;
}

std::optional<System> sorted_system(const Program& program, std::span<const UnknownSlots> unknowns,
                                    std::span<const int> equations) {
  std::vector<int> column_of(program.slot_count, unmatched);
  for (std::size_t k = 0; k < unknowns.size(); ++k) column_of[unknowns[k].slot] = static_cast<int>(k);
  Incidence incidence;
  for (const int& equation : equations) {
    std::vector<int>& columns = incidence.emplace_back();
    for (const Slot slot : inputs_of(program, routine_for(program, {&equation, 1}))) {
      if (column_of[slot] != unmatched) columns.push_back(column_of[slot]);
    }
  }
  const Matching matching = maximum_matching(incidence, static_cast<int>(unknowns.size()));
  if (!matching.is_perfect()) return std::nullopt;

  System system;
  for (const std::vector<int>& rows : blocks_in_solving_order(incidence, matching)) {
    system.blocks.push_back({static_cast<int>(system.unknowns.size()), static_cast<int>(rows.size())});
    for (const int row : rows) {
      system.equations.push_back(equations[row]);
      system.unknowns.push_back(unknowns[matching.column_of_row[row]]);
    }
  }
  return system;
}

Diagnostic warning_about_lanes(const FlatModel& model, const Plan& plan) {
  return {.place = model.place,
          .message = "a sweep solves one case at a time, and not several in SIMD lanes, because " + plan.obstacle,
          .severity = Severity::warning};
}

}  // namespace settle
