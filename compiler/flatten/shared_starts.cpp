#include "compiler/flatten/shared_starts.h"

#include <algorithm>

#include "runtime/model/aliases.h"

namespace settle::flattening {
namespace {

bool has_only_its_types_start(World& world, int index) {
  const Variable& variable = world.model.variables[index];
  const Declaration& declaration = world.model.declaration_of(variable);
  if (!variable.start.exists() || declaration.role != Role::continuous || declaration.fixed) return false;
  return value_layer(member_modifier(world.symbols[index].component->modifier, "start"), "start") == nullptr;
}

}  // namespace

void share_start_values(World& world, std::span<const int> order) {
  FlatModel& model = world.model;
  ExprSet vague;
  for (const int index : order) {
    if (has_only_its_types_start(world, index)) vague.insert(symbol(index));
  }
  if (vague.empty()) return;
  EquationSystem system{.equations = model.equations};
  for (const int index : order) {
    if (model.role_of(symbol(index)) != Role::continuous) continue;
    system.unknowns.push_back({symbol(index), vague.contains(symbol(index)) ? Expr() : model.variables[index].start});
  }
  const ReducedSystem reduced = eliminate_aliases(model, system);
  ExprMap<Expr> starts;
  for (const Unknown& unknown : reduced.system.unknowns) {
    if (unknown.start.exists()) starts.emplace(unknown.atom, unknown.start);
  }
  const auto take_over = [&](Expr variable, Expr equal_to) {
    const bool is_negated = equal_to.op() == Op::negate;
    const auto found = starts.find(is_negated ? equal_to[0] : equal_to);
    if (found != starts.end() && vague.contains(variable))
      model.variables[variable.index()].start = is_negated ? -found->second : found->second;
  };
  for (const Unknown& unknown : reduced.system.unknowns) take_over(unknown.atom, unknown.atom);
  for (const Alias& alias : reduced.aliases) take_over(alias.unknown.atom, alias.value);
}

}  // namespace settle::flattening
