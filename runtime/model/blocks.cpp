#include "runtime/model/blocks.h"

#include <algorithm>

#include "runtime/expression/walk.h"
#include "runtime/model/singularity.h"

namespace settle {

Incidence incidence_of(const EquationSystem& system) {
  const ExprMap<int> number_of = numbered_unknowns(system);
  Incidence incidence;
  incidence.reserve(system.equations.size());
  for (const Equation& equation : system.equations) {
    std::vector<int>& unknowns = incidence.emplace_back();
    for (const Expr atom : atoms_in(equation.residual())) {
      if (const auto found = number_of.find(atom); found != number_of.end()) unknowns.push_back(found->second);
    }
    std::ranges::sort(unknowns);
  }
  return incidence;
}

ExprMap<int> numbered_unknowns(const EquationSystem& system) {
  ExprMap<int> number_of;
  number_of.reserve(system.unknowns.size());
  for (int k = 0; k < std::ssize(system.unknowns); ++k) number_of.emplace(system.unknowns[k].atom, k);
  return number_of;
}

Matching match_equations(const FlatModel& model, const EquationSystem& system, const Incidence& incidence) {
  Matching matching = maximum_matching(incidence, static_cast<int>(system.unknowns.size()));
  if (!matching.is_perfect()) throw InputError({describe_singularity(model, system, incidence, matching)});
  return matching;
}

std::vector<EquationSystem> sort_into_blocks(const FlatModel& model, const EquationSystem& system) {
  const Incidence incidence = incidence_of(system);
  const Matching matching = match_equations(model, system, incidence);
  std::vector<EquationSystem> blocks;
  for (std::vector<int>& rows : blocks_in_solving_order(incidence, matching)) {
    std::ranges::sort(rows, {}, [&](int row) { return matching.column_of_row[row]; });
    EquationSystem& block = blocks.emplace_back();
    for (const int row : rows) {
      block.equations.push_back(system.equations[row]);
      block.unknowns.push_back(system.unknowns[matching.column_of_row[row]]);
    }
  }
  return blocks;
}

SortedSystem sort_system(const FlatModel& model, const EquationSystem& system) {
  ReducedSystem reduced = eliminate_aliases(model, system);
  try {
    return {sort_into_blocks(model, reduced.system), std::move(reduced.aliases)};
  } catch (const InputError&) {
    match_equations(model, system, incidence_of(system));
    throw;
  }
}

}  // namespace settle
