#include "runtime/model/power_laws.h"

#include <algorithm>
#include <map>

#include "runtime/expression/differentiate.h"

namespace settle {
namespace {

constexpr std::size_t most_equations = 50;

/// A function of one state, which stands in as a state of its own so that a linear law can be sought.
struct Power {
  Expr state;
  Expr formula;
  std::size_t balance;
};

std::vector<Power> candidate_powers(const FlatModel& model) {
  std::map<int, std::size_t> balances;
  for (std::size_t k = 0; k < model.equations.size(); ++k) {
    const Expr left = model.equations[k].left;
    if (left.op() == Op::der && left[0].op() == Op::symbol) balances.emplace(left[0].index(), k);
  }
  std::vector<Power> powers;
  for (const auto& [index, balance] : balances) {
    const Expr x = symbol(index);
    const Expr least = model.variables[index].min;
    powers.insert(powers.end(), {{x, x, balance}, {x, square(x), balance}});
    if (least.exists() && least.is_constant() && least.value() > 0) {
      powers.insert(powers.end(), {{x, 1.0 / x, balance}, {x, log(x), balance}});
    }
  }
  return powers;
}

}  // namespace

std::vector<PowerLaw> find_power_laws(const FlatModel& model, std::span<const LinearLaw> linear,
                                      const ExprTest& is_parameter) {
  if (model.equations.size() > most_equations) return {};
  const std::vector<Power> powers = candidate_powers(model);
  const auto first_index = static_cast<int>(model.variables.size());
  std::vector<Equation> rates;
  rates.reserve(powers.size());
  for (const auto& [state, formula, balance] : powers) {
    const Expr stand_in = symbol(first_index + static_cast<int>(rates.size()));
    rates.push_back({der(stand_in), derivative(formula, state) * model.equations[balance].right});
  }
  ExprSet taken;
  for (const LinearLaw& law : linear) taken.insert(law.states.begin(), law.states.end());

  std::vector<PowerLaw> laws;
  const auto is_own_parameter = [&](Expr atom) {
    return atom.op() == Op::symbol && atom.index() < first_index && is_parameter(atom);
  };
  for (const LinearLaw& found : find_linear_laws(rates, is_own_parameter)) {
    // A formula may hold a der of the model's own.
    if (found.states.front().index() < first_index) continue;
    PowerLaw law;
    std::vector<Expr> formulas;
    for (const Expr stand_in : found.states) {
      law.states.push_back(powers[stand_in.index() - first_index].state);
      formulas.push_back(powers[stand_in.index() - first_index].formula);
    }
    law.total = found.total(formulas);
    for (std::size_t k = law.states.size(); k-- > 0;) {
      const bool has_firm_slope = formulas[k].op() != Op::square && std::ranges::count(law.states, law.states[k]) == 1;
      if (!has_firm_slope || taken.contains(law.states[k])) continue;
      law.redundant_equation = powers[found.states[k].index() - first_index].balance;
      taken.insert(law.states.begin(), law.states.end());
      laws.push_back(std::move(law));
      break;
    }
  }
  return laws;
}

}  // namespace settle
