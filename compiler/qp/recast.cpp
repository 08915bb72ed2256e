#include "compiler/qp/recast.h"

#include <set>

#include "compiler/qp/embedding.h"
#include "runtime/expression/differentiate.h"
#include "runtime/model/blocks.h"
#include "runtime/model/given_values.h"
#include "runtime/support/text.h"

namespace settle::qp {
namespace {

using Matrix = std::vector<std::vector<Polynomial>>;
using Collected = std::map<Monomial, Polynomial>;

/// The symbolic parameters are those that follow from no others.
std::vector<Expr> free_parameters(const FlatModel& model, const Settings& settings) {
  std::vector<Expr> free =
      symbols_where(model, [](Role role) { return role == Role::parameter || role == Role::input; });
  std::erase_if(free, [&](Expr parameter) {
    const Expr value = model.variable_of(parameter).value;
    return value.exists() && !atoms_in(value).empty() && std::ranges::count(settings, parameter, &Setting::symbol) == 0;
  });
  return free;
}

System declared_system(const FlatModel& model, const Settings& settings) {
  System system;
  system.model = &model;
  const Point values = given_values(model, settings);
  for (const Expr given : symbols_where(model, is_given)) system.parameter_values[given] = values[given];
  for (const Expr unknown : symbols_where(model, [](Role role) { return !is_given(role); })) {
    const Variable& variable = model.variable_of(unknown);
    if (model.role_of(unknown) != Role::continuous) {
      throw InputError(model.declaration_of(unknown).place, concat("the model has no quasi-polynomial form: '",
                                                                   variable.name, "' is not a continuous variable"));
    }
    system.rows.push_back({variable.name, unknown, variable.min.exists() && system.value_of(variable.min) > 0});
  }
  const std::vector<Expr> free = free_parameters(model, settings);
  const ExprSet is_free(free.begin(), free.end());
  std::erase_if(system.parameter_values, [&](const auto& entry) { return !is_free.contains(entry.first); });
  if (!model.reinits.empty()) {
    throw InputError(model.origins[model.reinits[0].origin].place,
                     "the model has no quasi-polynomial form: 'reinit' makes a jump");
  }
  return system;
}

std::vector<Expr> derivatives_in(Expr formula) { return find_all({&formula, 1}, Op::der); }

/// Divides each equation from `next` on by one of its monomials, so that together they have no more others than
/// there are equations. `budget` bounds the search.
bool share_monomials(std::vector<Collected>& equations, std::size_t next, std::set<Monomial>& shared, int& budget) {
  if (next == equations.size()) return shared.size() == equations.size();
  const Collected original = equations[next];
  for (const auto& divisor : original) {
    if (--budget < 0) break;
    std::set<Monomial> wider = shared;
    equations[next].clear();
    for (const auto& [monomial, coefficient] : original) {
      const Monomial quotient = times(monomial, divisor.first, -1);
      equations[next][quotient] = coefficient;
      if (!quotient.empty()) wider.insert(quotient);
    }
    if (wider.size() <= equations.size() && share_monomials(equations, next + 1, wider, budget)) {
      shared = std::move(wider);
      return true;
    }
  }
  equations[next] = original;
  return false;
}

class Recaster {
 public:
  Recaster(const FlatModel& model, const Settings& settings)
      : model_(model),
        system_(declared_system(model, settings)),
        embedding_(system_),
        own_count_(static_cast<int>(system_.rows.size())),
        given_(given_in_terms_of(model, settings, free_parameters(model, settings))) {}

  System recast(Form form) && {
    for (const Row& row : system_.rows) system_.starts[row.definition] = plain(default_start(model_, row.definition));
    const std::vector<Equation> algebraic = solve_for_derivatives();
    const bool moves = !rates_.empty();
    convert_algebraic(algebraic);
    find_starts(algebraic);
    const bool has_functions = std::any_of(system_.rows.begin() + own_count_, system_.rows.end(),
                                           [](const Row& row) { return row.is_differential; });
    if (form == Form::monomial_explicit) {
      for (const Block& block : blocks_) make_monomials_explicit(block);
    }
    if (form == Form::ode && !moves && has_functions) {
      throw InputError(model_.place, "this form is not supported for a model with exp or log but no derivative",
                       "--form dae gives its equations, with a variable for each of those terms");
    }
    if ((form == Form::ode && moves) || has_functions) differentiate(form == Form::ode);
    (void)monomials_of(system_);
    return std::move(system_);
  }

 private:
  struct Block {
    std::vector<int> rows;
    Place place;
  };

  [[nodiscard]] const Place& place_of(const Equation& equation) const { return model_.origins[equation.origin].place; }
  Expr plain(Expr formula) { return without_marks_(in_parameters_(formula)); }

  Equation with_rates(const Equation& equation) {
    Rewriter known = substitution(rates_);
    return {known(plain(equation.left)), known(plain(equation.right)), equation.origin};
  }

  bool solve_for_derivative(const Equation& equation) {
    const std::vector<Expr> unknown = derivatives_in(equation.residual());
    if (unknown.size() != 1) return false;
    const Expr slope = derivative(equation.residual(), unknown[0]);
    if (slope.is(0) || !derivatives_in(slope).empty()) return false;
    const ExprMap<Expr> at_zero{{unknown[0], 0.0}};
    const Expr rate = rates_[unknown[0]] = substitution(at_zero)(equation.right - equation.left) / slope;
    Polynomial right = embedding_.convert(rate, place_of(equation));
    Row& row = system_.rows[embedding_.row_of(unknown[0][0])];
    row.is_differential = true;
    row.right = std::move(right);
    return true;
  }

  /// Returns the equations that are left.
  std::vector<Equation> solve_for_derivatives() {
    std::vector<Equation> rest = model_.equations;
    for (const Equation& equation : rest) embedding_.check(plain(equation.residual()), place_of(equation));
    while (std::erase_if(rest, [&](const Equation& equation) { return solve_for_derivative(with_rates(equation)); }) !=
           0) {
    }
    for (Equation& equation : rest) {
      equation = with_rates(equation);
      if (derivatives_in(equation.left).empty() && derivatives_in(equation.right).empty()) continue;
      throw InputError(place_of(equation), concat("a quasi-polynomial form needs each derivative on its own, and '",
                                                  model_.origins[equation.origin].text, "' cannot be solved for one"));
    }
    return rest;
  }

  void convert_algebraic(const std::vector<Equation>& equations) {
    EquationSystem algebraic{{}, equations};
    for (int k = 0; k < own_count_; ++k) {
      if (!system_.rows[k].is_differential) algebraic.unknowns.push_back({system_.rows[k].definition});
    }
    for (const EquationSystem& block : sorted(algebraic)) {
      blocks_.push_back({{}, place_of(block.equations[0])});
      for (std::size_t k = 0; k < block.unknowns.size(); ++k) {
        const Equation& equation = block.equations[k];
        const int row = embedding_.row_of(block.unknowns[k].atom);
        Polynomial left = embedding_.convert(equation.left, place_of(equation));
        Polynomial right = embedding_.convert(equation.right, place_of(equation));
        system_.rows[row].left = std::move(left);
        system_.rows[row].right = std::move(right);
        blocks_.back().rows.push_back(row);
      }
    }
  }

  [[nodiscard]] std::vector<EquationSystem> sorted(const EquationSystem& algebraic) const {
    try {
      return sort_into_blocks(model_, algebraic);
    } catch (const InputError& error) {
      std::vector<Diagnostic> diagnostics = error.diagnostics();
      diagnostics.back().help = "a quasi-polynomial form needs index 1: the states must determine the other variables";
      throw InputError(diagnostics);
    }
  }

  void find_starts(const std::vector<Equation>& algebraic) {
    std::vector<Equation>& initial = system_.initial_equations;
    for (const Equation& equation : model_.initial_equations) initial.push_back(with_rates(equation));
    for (int k = 0; k < own_count_; ++k) {
      const Expr variable = system_.rows[k].definition;
      const Expr start = system_.starts[variable];
      if (!system_.rows[k].is_differential && model_.declaration_of(variable).fixed)
        initial.push_back({variable, start});
    }
    for (int k = 0; k < own_count_; ++k) {
      const Expr variable = system_.rows[k].definition;
      if (system_.rows[k].is_differential && (initial.empty() || model_.declaration_of(variable).fixed)) {
        system_.known_starts[variable] = system_.starts[variable];
      }
    }
    initial.insert(initial.end(), algebraic.begin(), algebraic.end());
  }

  /// By Cramer's rule, with one new variable if the determinant is a sum.
  std::vector<Polynomial> solve(const Matrix& matrix, const std::vector<Polynomial>& right, const Place& place) {
    const Polynomial divisor = determinant(matrix);
    if (divisor.is_zero()) throw InputError(place, "the algebraic equations here do not determine their variables");
    const Polynomial scale = embedding_.reciprocal_of(divisor);
    std::vector<Polynomial> solution;
    for (std::size_t column = 0; column < right.size(); ++column) {
      Matrix replaced = matrix;
      for (std::size_t row = 0; row < right.size(); ++row) replaced[row][column] = right[row];
      solution.push_back(determinant(replaced) * scale);
    }
    return solution;
  }

  void make_monomials_explicit(const Block& block) {
    const auto is_unknown = [&](int factor) {
      return factor >= 0 &&
             std::ranges::any_of(embedding_.gradient_of(Polynomial::factor(factor)),
                                 [&](const auto& slope) { return std::ranges::count(block.rows, slope.first) != 0; });
    };
    std::vector<Collected> equations;
    equations.reserve(block.rows.size());
    for (const int row : block.rows) equations.push_back(system_.growth(row).collected(is_unknown));
    std::set<Monomial> monomials;
    if (int budget = 100000; !share_monomials(equations, 0, monomials, budget)) {
      throw InputError(block.place, concat("found no monomial-explicit form: ", counted(block.rows.size(), "equation"),
                                           " here would have to be linear in as many monomials of the unknowns"));
    }
    Matrix matrix;
    std::vector<Polynomial> right;
    for (Collected& equation : equations) {
      matrix.emplace_back();
      for (const Monomial& monomial : monomials) matrix.back().push_back(equation[monomial]);
      right.push_back(Polynomial() - equation[{}]);
    }
    const std::vector<Polynomial> solution = solve(matrix, right, block.place);
    std::size_t k = 0;
    for (const Monomial& monomial : monomials) {
      Row& row = system_.rows[block.rows[k]];
      row.left = Polynomial(1, monomial);
      row.right = solution[k++];
    }
  }

  /// Gives the rows that are differential their equations, after making `all` of them so if asked.
  void differentiate(bool all) {
    std::vector<Polynomial> rates(own_count_);
    for (int k = 0; k < own_count_; ++k) {
      if (system_.rows[k].is_differential) rates[k] = system_.rows[k].right;
    }
    const auto along = [&](const Gradient& gradient) {
      Polynomial rate;
      for (const auto& [variable, slope] : gradient) rate += slope * rates[variable];
      return rate;
    };
    for (const Block& block : blocks_) {
      Matrix matrix;
      std::vector<Polynomial> right;
      for (const int row : block.rows) {
        Gradient gradient = embedding_.gradient_of(system_.growth(row));
        right.push_back(Polynomial() - along(gradient));
        matrix.emplace_back();
        for (const int column : block.rows) matrix.back().push_back(gradient[column]);
      }
      const std::vector<Polynomial> solution = solve(matrix, right, block.place);
      for (std::size_t k = 0; k < solution.size(); ++k) rates[block.rows[k]] = solution[k];
    }
    for (int k = 0; k < std::ssize(system_.rows); ++k) {
      Row& row = system_.rows[k];
      if (!all && !row.is_differential) continue;
      row.is_differential = true;
      row.left = {};
      row.right = along(embedding_.gradient_of(Polynomial::factor(k)));
    }
  }

  const FlatModel& model_;
  System system_;
  Embedding embedding_;
  int own_count_;
  ExprMap<Expr> given_;
  Rewriter in_parameters_ = substitution(given_);
  // An uncertain number stays a constant of its own, whatever its nominal value.
  Rewriter without_marks_{
      nullptr,
      [](Expr node) { return is_mark(node.op()) && !node.is_constant() && node.op() != Op::between ? node[0] : node; }};
  ExprMap<Expr> rates_;
  std::vector<Block> blocks_;
};

}  // namespace

System recast(const FlatModel& model, const Settings& settings, Form form) {
  return Recaster(model, settings).recast(form);
}

}  // namespace settle::qp
