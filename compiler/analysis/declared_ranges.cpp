#include "compiler/analysis/declared_ranges.h"

#include "runtime/expression/arithmetic.h"
#include "runtime/expression/formulas.h"

namespace settle {
namespace {

/// Only declared limits say anything about it.
bool is_opaque(Expr node) { return is_atom(node) || node.op() == Op::local || node.op() == Op::loop_result; }

}  // namespace

DeclaredRanges::DeclaredRanges(const FlatModel& model, std::span<const Unknown> unknowns) : model_(model) {
  for (const Unknown& unknown : unknowns) {
    if (unknown.min.exists() || unknown.max.exists()) limits_[unknown.atom] = {unknown.min, unknown.max};
  }
}

Interval DeclaredRanges::range_of(Expr root) {
  std::vector<std::pair<Expr, bool>> pending = {{root, false}};
  while (!pending.empty()) {
    const auto [node, is_ready] = pending.back();
    pending.pop_back();
    if (is_ready) {
      ranges_[node] = combine(node, sources_of(node));
    } else if (ranges_.emplace(node, Interval::whole()).second) {  // limits may refer to each other in a circle
      pending.emplace_back(node, true);
      for (const Expr source : sources_of(node)) {
        if (source.exists()) pending.emplace_back(source, false);
      }
    }
  }
  return ranges_.at(root);
}

bool DeclaredRanges::surely(Expr condition) { return condition.is(1) || range_of(condition).is(1); }

std::vector<Expr> DeclaredRanges::sources_of(Expr node) const {
  if (const auto found = limits_.find(node); found != limits_.end()) return {found->second.first, found->second.second};
  if (node.op() == Op::symbol) {
    const Variable& variable = model_.variable_of(node);
    const Role role = model_.role_of(node);
    if (role == Role::constant || role == Role::structural) return {variable.value, variable.value};
    return {variable.min, variable.max};
  }
  if (is_opaque(node)) return {};
  return {node.arguments().begin(), node.arguments().end()};
}

Interval DeclaredRanges::combine(Expr node, const std::vector<Expr>& sources) const {
  const auto source = [&](std::size_t k) {
    return k < sources.size() && sources[k].exists() ? ranges_.at(sources[k]) : Interval::whole();
  };
  if (is_opaque(node)) {
    const Interval range = Interval::enclosing(source(0).low(), source(1).high());
    return range.is_empty() ? Interval::whole() : range;
  }
  return range_from_arguments(node, [&](Expr argument) { return ranges_.at(argument); });
}

}  // namespace settle
