#include "tests/benchmarks/problem.h"

#include <algorithm>

#include "compiler/analysis/solve_plan.h"
#include "runtime/dynamics/steady_system.h"
#include "runtime/expression/differentiate.h"
#include "runtime/model/aliases.h"
#include "runtime/model/given_values.h"
#include "runtime/model/settings.h"

namespace settle::benchmark {
namespace {

void rewrite(EquationSystem& system, Rewriter rewriter) {
  for (Equation& equation : system.equations)
    equation = {rewriter(equation.left), rewriter(equation.right), equation.origin};
  for (Unknown& unknown : system.unknowns) {
    for (Expr* attribute : {&unknown.start, &unknown.min, &unknown.max, &unknown.nominal})
      *attribute = rewriter(*attribute);
  }
}

/// False if there was none.
bool remove_constant_unknowns(const FlatModel& model, EquationSystem& system) {
  const auto unknowns_in = [&](Expr expr) {
    std::vector<Expr> atoms = atoms_in(expr);
    std::erase_if(atoms, [&](Expr atom) { return is_given(model.role_of(atom)); });
    return atoms;
  };
  ExprMap<Expr> values;
  std::erase_if(system.equations, [&](const Equation& equation) {
    const std::vector<Expr> unknowns = unknowns_in(equation.residual());
    if (unknowns.size() != 1) return false;
    const Expr slope = derivative(equation.residual(), unknowns[0]);
    if (!unknowns_in(slope).empty()) return false;
    const ExprMap<Expr> zero{{unknowns[0], 0.0}};
    return values.emplace(unknowns[0], -substitution(zero)(equation.residual()) / slope).second;
  });
  std::erase_if(system.unknowns, [&](const Unknown& unknown) { return values.contains(unknown.atom); });
  rewrite(system, substitution(values));
  return !values.empty();
}

void keep_only_varied_parameters(const Problem& problem, EquationSystem& system) {
  const ExprMap<Expr> given = given_in_terms_of(problem.model, {}, problem.varied);
  rewrite(system, substitution(given));
  rewrite(system, mark_remover());
}

/// Gathers the tears and residuals of a plan, with its assignments put in.
struct TornSystemBuilder {
  EquationSystem system;
  ExprMap<Expr> assigned;
  Rewriter substitute = substitution(assigned);

  void add(const std::vector<Step>& steps) {
    for (const Step& step : steps) {
      if (const auto* assignment = std::get_if<Assignment>(&step)) {
        assigned.emplace(assignment->unknown.atom, substitute(assignment->value));
        continue;
      }
      const Loop& loop = std::get<Loop>(step);
      add(loop.steps);
      system.unknowns.insert(system.unknowns.end(), loop.tears.begin(), loop.tears.end());
      system.equations.insert(system.equations.end(), loop.residuals.begin(), loop.residuals.end());
    }
  }
};

}  // namespace

EquationSystem untorn_system(const Problem& problem) {
  EquationSystem system = at_rest(problem.model).system;
  keep_only_varied_parameters(problem, system);
  do {
    system = eliminate_aliases(problem.model, system).system;
  } while (remove_constant_unknowns(problem.model, system));
  return system;
}

EquationSystem torn_system(const Problem& problem) {
  TornSystemBuilder builder;
  builder.add(plan_solution(problem.model, at_rest(problem.model).system).steps);
  rewrite(builder.system, substitution(builder.assigned));
  keep_only_varied_parameters(problem, builder.system);
  return builder.system;
}

std::vector<Expr> unknown_atoms(const EquationSystem& system) {
  std::vector<Expr> atoms(system.unknowns.size());
  std::ranges::transform(system.unknowns, atoms.begin(), &Unknown::atom);
  return atoms;
}

}  // namespace settle::benchmark
