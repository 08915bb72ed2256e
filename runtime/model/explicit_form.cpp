#include "runtime/model/explicit_form.h"

#include <algorithm>

#include "runtime/expression/differentiate.h"
#include "runtime/model/aliases.h"
#include "runtime/model/blocks.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

bool holds_atom(Expr formula, Expr atom) { return std::ranges::count(atoms_in(formula), atom) != 0; }

}  // namespace

Expr formula_for(Expr atom, const Equation& equation) {
  if (equation.left == atom && !holds_atom(equation.right, atom)) return equation.right;
  if (equation.right == atom && !holds_atom(equation.left, atom)) return equation.left;
  if (!is_linear_in(equation.residual(), atom)) return {};
  const ExprMap<Expr> at_zero{{atom, 0.0}};
  Rewriter without = substitution(at_zero);
  const Expr slope = derivative(equation.residual(), atom);
  return slope.is(0) ? Expr() : (without(equation.right) - without(equation.left)) / slope;
}

ExplicitForm make_explicit(const FlatModel& model, const EquationSystem& system) {
  const ReducedSystem reduced = eliminate_aliases(model, system);
  ExplicitForm form;
  Rewriter resolve = substitution(form.formulas);
  for (const EquationSystem& block : sort_into_blocks(model, reduced.system)) {
    const Expr formula = block.unknowns.size() == 1 ? formula_for(block.unknowns[0].atom, block.equations[0]) : Expr();
    if (formula.exists()) {
      form.formulas.emplace(block.unknowns[0].atom, resolve(formula));
      continue;
    }
    for (std::size_t k = 0; k < block.unknowns.size(); ++k) {
      if (block.unknowns[k].discrete) {
        throw InputError(model.origins[block.equations[k].origin].place,
                         concat("proofs over time with the discrete '", name_of(model, block.unknowns[k].atom),
                                "' in an algebraic loop are not supported"));
      }
      form.implicit.unknowns.push_back(block.unknowns[k].atom);
      form.implicit.residuals.push_back(resolve(block.equations[k].residual()));
    }
  }
  for (const Alias& alias : reduced.aliases) form.formulas.emplace(alias.unknown.atom, resolve(alias.value));
  return form;
}

}  // namespace settle
