#include "compiler/flatten/junctions.h"

#include <algorithm>
#include <map>
#include <set>

#include "runtime/model/aliases.h"

namespace settle::flattening {
namespace {

/// An equation value = semiLinear(...), without aliases, and with a flow that is not negated.
struct JunctionBranch {
  std::size_t equation;
  Expr value;
  SemiLinear law;
  bool is_in_a_chain = false;
};

/// The equations without aliases. A variable that is plainly zero counts as that, as the heat into a pump does.
ReducedSystem without_aliases(const FlatModel& model, std::span<const int> order) {
  EquationSystem system{.equations = model.equations};
  ExprMap<Expr> zeros;
  for (const Equation& each : system.equations) {
    if (each.left.op() == Op::symbol && each.right.is(0)) zeros.emplace(each.left, 0.0);
  }
  Rewriter with_zeros = substitution(zeros);
  rewrite_sides(system.equations, std::ref(with_zeros));
  for (const int index : order) {
    if (model.role_of(symbol(index)) == Role::continuous) system.unknowns.push_back({symbol(index)});
  }
  return eliminate_aliases(model, system);
}

std::vector<JunctionBranch> branches_in(const World& world, std::span<const Alias> aliases) {
  ExprMap<Expr> representatives;
  for (const Alias& alias : aliases) representatives.emplace(alias.unknown.atom, alias.value);
  Rewriter plain = substitution(representatives);
  const std::vector<Equation>& equations = world.model.equations;
  std::vector<JunctionBranch> branches;
  for (std::size_t k = 0; k < equations.size(); ++k) {
    const bool is_on_the_left = world.semi_linears.contains(equations[k].left);
    const auto found = world.semi_linears.find(is_on_the_left ? equations[k].left : equations[k].right);
    if (found == world.semi_linears.end()) continue;
    const SemiLinear law{plain(found->second.flow), plain(found->second.forward), plain(found->second.backward)};
    const Expr value = plain(is_on_the_left ? equations[k].right : equations[k].left);
    branches.push_back(law.flow.op() == Op::negate ? JunctionBranch{k, -value, {-law.flow, law.backward, law.forward}}
                                                   : JunctionBranch{k, value, law});
  }
  return branches;
}

using BranchGroup = std::vector<JunctionBranch*>;

bool share_a_variable(const BranchGroup& branches, const Symbols& symbols) {
  return std::ranges::any_of(branches, [&](const JunctionBranch* one) {
    const auto takes_over = [&](const JunctionBranch* other) { return other->law.forward == one->law.backward; };
    return symbols.is_variable(one->law.backward) && std::ranges::any_of(branches, takes_over);
  });
}

void join_chains(World& world, std::span<JunctionBranch> all) {
  std::map<std::pair<std::uint32_t, std::uint32_t>, BranchGroup> chains;
  for (JunctionBranch& branch : all) chains[{branch.law.flow.id(), branch.value.id()}].push_back(&branch);
  const auto slope_of = [](const SemiLinear& law) { return select(law.flow >= 0, law.forward, law.backward); };
  for (const auto& [key, branches] : chains) {
    if (branches.size() < 2 || !share_a_variable(branches, world.symbols)) continue;
    for (JunctionBranch* branch : branches) {
      branch->is_in_a_chain = true;
      if (branch == branches.front()) continue;
      world.model.equations[branch->equation].left = slope_of(branch->law);
      world.model.equations[branch->equation].right = slope_of(branches.front()->law);
    }
  }
}

/// Where three or more flows meet and none moves, the balance of their values says nothing new. One branch then gives
/// the slope that they share, and the balance gives that branch's value.
void join_nodes(World& world, std::span<JunctionBranch> all, std::span<const Equation> reduced) {
  // Far below any flow that a model means, but above the rounding errors of one that has stopped.
  constexpr double no_flow = 1e-12;
  ExprMap<BranchGroup> at_slope;
  for (JunctionBranch& branch : all) {
    for (const Expr slope : {branch.law.forward, branch.law.backward}) at_slope[slope].push_back(&branch);
  }
  // By the numbers of the variables that their balance would hold.
  std::map<std::set<std::uint32_t>, Expr> nodes;
  const auto numbers_in = [](std::span<const Expr> roots) {
    std::set<std::uint32_t> numbers;
    for (const Expr atom : atoms_in(roots)) numbers.insert(atom.id());
    return numbers;
  };
  for (const auto& [slope, branches] : at_slope) {
    if (branches.size() < 3 || !world.symbols.is_variable(slope)) continue;
    std::vector<Expr> values;
    for (const JunctionBranch* branch : branches) values.push_back(branch->value);
    nodes.emplace(numbers_in(values), slope);
  }
  for (const Equation& balance : nodes.empty() ? reduced.first(0) : reduced) {
    const auto node = balance.right.is(0) ? nodes.find(numbers_in({&balance.left, 1})) : nodes.end();
    if (node == nodes.end()) continue;
    const BranchGroup& branches = at_slope.at(node->second);
    const auto giver = std::ranges::find(branches, false, &JunctionBranch::is_in_a_chain);
    if (giver == branches.end()) continue;
    Expr traffic = 0.0;
    for (const JunctionBranch* branch : branches) traffic = traffic + abs(branch->law.flow);
    Equation& equation = world.model.equations[(*giver)->equation];
    equation.left = select(traffic <= no_flow, (*giver)->law.forward, equation.left);
    equation.right = select(traffic <= no_flow, (*giver)->law.backward, equation.right);
    nodes.erase(node);
  }
}

}  // namespace

void join_semi_linear_flows(World& world, std::span<const int> order) {
  if (world.semi_linears.size() < 2) return;
  const ReducedSystem reduced = without_aliases(world.model, order);
  std::vector<JunctionBranch> branches = branches_in(world, reduced.aliases);
  join_chains(world, branches);
  join_nodes(world, branches, reduced.system.equations);
}

}  // namespace settle::flattening
