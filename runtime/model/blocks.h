#pragma once
#include "runtime/expression/walk.h"
#include "runtime/model/aliases.h"
#include "runtime/support/bipartite.h"

namespace settle {

/// The position of each unknown's atom.
[[nodiscard]] ExprMap<int> numbered_unknowns(const EquationSystem& system);
/// The same in less time and memory, with `unmatched` for any other node.
[[nodiscard]] ExprTable<int> table_of_unknowns(const EquationSystem& system);

/// The atoms of the equation's residual, without building that.
void list_atoms(const Equation& equation, std::vector<Expr>& atoms);

/// For each equation, the numbers of the unknowns in its residual, in rising order.
[[nodiscard]] Incidence incidence_of(const EquationSystem& system);

/// Gives each equation an unknown of its own, or fails as `sort_into_blocks` does. The message is best before aliases
/// are removed, while all the modeller's names and equations are there.
Matching match_equations(const FlatModel& model, const EquationSystem& system, const Incidence& incidence);

/// The smallest groups of equations that must be solved together, in solving order. Within a block, the unknowns keep
/// their order, and equation k is matched to unknown k. Throws InputError if the equations cannot be matched one to one
/// with the unknowns, naming the over- and under-determined parts and nothing healthy.
[[nodiscard]] std::vector<EquationSystem> sort_into_blocks(const FlatModel& model, const EquationSystem& system);

/// A system without its aliases, in blocks.
struct SortedSystem {
  std::vector<EquationSystem> blocks;
  std::vector<Alias> aliases;
};

/// Removes the aliases and sorts the rest. Fails as `sort_into_blocks` does, in all of the modeller's names.
[[nodiscard]] SortedSystem sort_system(const FlatModel& model, const EquationSystem& system);

}  // namespace settle
