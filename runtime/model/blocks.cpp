#include "runtime/model/blocks.h"

#include <algorithm>
#include <array>

#include "runtime/expression/walk.h"
#include "runtime/model/singularity.h"

namespace settle {

void list_atoms(const Equation& equation, std::vector<Expr>& atoms) {
  // Nothing cancels between the sides unless they are the same.
  const std::array sides = {equation.left, equation.right};
  list_atoms(std::span(sides).first(equation.left == equation.right ? 0 : 2), atoms);
}

Incidence incidence_of(const EquationSystem& system) {
  const ExprTable<int> number_of = table_of_unknowns(system);
  Incidence incidence;
  incidence.reserve(system.equations.size());
  std::vector<Expr> atoms;
  std::vector<int> unknowns;
  for (const Equation& equation : system.equations) {
    list_atoms(equation, atoms);
    unknowns.clear();
    for (const Expr atom : atoms) {
      if (const int number = number_of[atom]; number != unmatched) unknowns.push_back(number);
    }
    std::ranges::sort(unknowns);
    incidence.push_back(unknowns);
  }
  return incidence;
}

ExprTable<int> table_of_unknowns(const EquationSystem& system) {
  ExprTable<int> number_of(unmatched);
  for (int k = 0; k < std::ssize(system.unknowns); ++k) number_of.set(system.unknowns[k].atom, k);
  return number_of;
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
  Incidence incidence = incidence_of(system);
  const Matching matching = match_equations(model, system, incidence);
  std::vector<std::vector<int>> groups = blocks_in_solving_order(incidence, matching);
  incidence = Incidence();
  std::vector<EquationSystem> blocks;
  blocks.reserve(groups.size());
  for (std::vector<int>& rows : groups) {
    std::ranges::sort(rows, {}, [&](int row) { return matching.column_of_row[row]; });
    EquationSystem& block = blocks.emplace_back();
    block.equations.reserve(rows.size());
    block.unknowns.reserve(rows.size());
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
