#include "compiler/flatten/parameter_cycles.h"

#include <algorithm>

#include "runtime/support/bipartite.h"

namespace settle::flattening {
namespace {

void decide_conditions(World& world, std::span<const int> members) {
  ExprSet cycle;
  for (const int index : members) cycle.insert(symbol(index));
  const auto is_in_cycle = [&](Expr formula) {
    return has_node({&formula, 1}, [&](Expr node) { return cycle.contains(node); });
  };
  for (const int index : members) {
    const ast::Span span = world.symbols[index].component->span();
    Rewriter decided(nullptr, [&](Expr node) {
      if (node.op() != Op::select || !is_in_cycle(node) || is_in_cycle(node[0]) || !world.symbols.can_fix(node[0]))
        return node;
      return node[world.symbols.fix(node[0], span, "this condition").value() != 0 ? 1 : 2];
    });
    Expr& value = world.model.variables[index].value;
    value = decided(value);
  }
}

}  // namespace

void open_parameter_cycles(World& world, std::span<const int> order) {
  std::vector<int> formulas;
  ExprTable<int> position(unmatched);
  for (const int index : order) {
    const Expr value = world.model.variables[index].value;
    if (!value.exists() || value.is_constant()) continue;
    position.set(symbol(index), static_cast<int>(formulas.size()));
    formulas.push_back(index);
  }
  Incidence needs(formulas.size());
  for (std::size_t k = 0; k < formulas.size(); ++k) {
    for (const Expr atom : atoms_in(world.model.variables[formulas[k]].value)) {
      if (position[atom] != unmatched) needs[k].push_back(position[atom]);
    }
  }
  for (std::vector<int>& members : strong_components(needs)) {
    if (members.size() == 1 && std::ranges::count(needs[members[0]], members[0]) == 0) continue;
    for (int& member : members) member = formulas[member];
    decide_conditions(world, members);
  }
}

}  // namespace settle::flattening
