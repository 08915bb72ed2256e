#include "compiler/analysis/start_values.h"

#include <cmath>

#include "runtime/expression/tape.h"

namespace settle {

std::vector<double> StartValues::values_of(std::span<const Expr> formulas) {
  add_parameters_of(formulas);
  for (const Expr atom : atoms_in(formulas)) {
    const Unknown* unknown = unknown_at(atom);
    if (unknown == nullptr) continue;
    const double start = attribute_value(unknown->start);
    point_.set(atom, std::isfinite(start) ? start : 0);
  }
  return evaluate(formulas, point_);
}

double StartValues::scale_of(const Unknown& unknown) {
  const double nominal = attribute_value(unknown.nominal);
  const double scale = std::isnormal(nominal) ? nominal : attribute_value(unknown.start);
  return std::isnormal(scale) ? std::abs(scale) : 1;
}

void StartValues::add_parameters_of(std::span<const Expr> formulas) {
  // A parameter rests on its declared value, so this order has each after those that it needs.
  ExprMap<Expr> declared;
  const std::vector<Expr> order = post_order_by(formulas, [&](Expr node) {
    if (node.op() != Op::symbol || !is_given(model_.role_of(node)) || defaults_.contains(node)) return node.arguments();
    const Expr value = model_.variable_of(node).value;
    return std::span<const Expr>(&(declared[node] = value.exists() ? value : default_start(model_, node)), 1);
  });
  for (const Expr node : order) {
    const auto found = declared.find(node);
    if (found == declared.end()) continue;
    const Expr value = with_defaults_(found->second);
    defaults_.emplace(node, value);
    point_.set(node, value.is_constant() ? value.value() : evaluate(value, Point()));
  }
}

double StartValues::attribute_value(Expr attribute) {
  if (!attribute.exists()) return std::nan("");
  if (attribute.is_constant()) return attribute.value();
  add_parameters_of({&attribute, 1});
  return evaluate(with_defaults_(attribute), Point());
}

const Unknown* StartValues::unknown_at(Expr atom) {
  if (!unknowns_) {
    unknowns_.emplace();
    for (const EquationSystem& block : blocks_) {
      for (const Unknown& unknown : block.unknowns) unknowns_->set(unknown.atom, &unknown);
    }
  }
  return (*unknowns_)[atom];
}

}  // namespace settle
