#include "compiler/flatten/junctions.h"

#include <algorithm>
#include <map>

#include "runtime/model/aliases.h"

namespace settle::flattening {
namespace {

struct JunctionBranch {
  std::size_t equation;
  SemiLinear law;
};

/// Puts in each variable's place the one that stands for all that equal it.
ExprMap<Expr> representatives(const FlatModel& model, std::span<const int> order) {
  EquationSystem system{.equations = model.equations};
  for (const int index : order) {
    if (model.role_of(symbol(index)) == Role::continuous) system.unknowns.push_back({symbol(index)});
  }
  ExprMap<Expr> values;
  for (const Alias& alias : eliminate_aliases(model, system).aliases) values.emplace(alias.unknown.atom, alias.value);
  return values;
}

bool share_a_variable(std::span<const JunctionBranch> branches, const Symbols& symbols) {
  return std::ranges::any_of(branches, [&](const JunctionBranch& one) {
    const auto takes_over = [&](const JunctionBranch& other) { return other.law.forward == one.law.backward; };
    return symbols.is_variable(one.law.backward) && std::ranges::any_of(branches, takes_over);
  });
}

}  // namespace

void join_semi_linear_flows(World& world, std::span<const int> order) {
  if (world.semi_linears.size() < 2) return;
  std::vector<Equation>& equations = world.model.equations;
  const ExprMap<Expr> aliases = representatives(world.model, order);
  Rewriter plain = substitution(aliases);
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::vector<JunctionBranch>> junctions;
  for (std::size_t k = 0; k < equations.size(); ++k) {
    const bool is_on_the_left = world.semi_linears.contains(equations[k].left);
    const auto found = world.semi_linears.find(is_on_the_left ? equations[k].left : equations[k].right);
    if (found == world.semi_linears.end()) continue;
    SemiLinear law{plain(found->second.flow), plain(found->second.forward), plain(found->second.backward)};
    Expr value = plain(is_on_the_left ? equations[k].right : equations[k].left);
    if (law.flow.op() == Op::negate) {
      law = {-law.flow, law.backward, law.forward};
      value = -value;
    }
    junctions[{law.flow.id(), value.id()}].push_back({k, law});
  }
  for (const auto& [key, branches] : junctions) {
    if (branches.size() < 2 || !share_a_variable(branches, world.symbols)) continue;
    const auto slope_of = [](const SemiLinear& law) { return select(law.flow >= 0, law.forward, law.backward); };
    for (const JunctionBranch& branch : std::span(branches).subspan(1)) {
      equations[branch.equation].left = slope_of(branch.law);
      equations[branch.equation].right = slope_of(branches.front().law);
    }
  }
}

}  // namespace settle::flattening
