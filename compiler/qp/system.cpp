#include "compiler/qp/system.h"

#include <cmath>
#include <set>

#include "runtime/support/text.h"

namespace settle::qp {
namespace {

Expr literal_of(const Rational& number) {
  const double rounded = to_double(number);
  if (std::isfinite(rounded) && decimal_of(rounded) == number) return rounded;
  return Expr(number.get_num().get_d()) / number.get_den().get_d();
}

Polynomial substituted(const Polynomial& polynomial, const std::vector<Monomial>& variables) {
  Polynomial result;
  for (const auto& [monomial, coefficient] : polynomial.terms()) {
    Monomial product = factors_where(monomial, [](int index) { return index < 0; });
    for (const auto& [index, exponent] : monomial) {
      if (index >= 0) product = times(product, variables[index], exponent);
    }
    result.add(product, coefficient);
  }
  return result;
}

Row row_for(const System& system, const Monomial& monomial, std::string name) {
  const Polynomial term(1, monomial);
  return {std::move(name), system.formula_of(term), system.is_shown_positive(term), true};
}

/// The rows of the inverse matrix: each says how a unit vector is made from `rows`.
std::vector<Monomial> inverse_of(const std::vector<Monomial>& rows) {
  const int size = static_cast<int>(rows.size());
  std::vector<Sparse<Rational>> vectors;
  vectors.reserve(2 * rows.size());
  for (const Monomial& row : rows) vectors.emplace_back(row.begin(), row.end());
  for (int k = 0; k < size; ++k) vectors.push_back({{k, -1}});
  std::vector<Monomial> inverse;
  for (const auto& weights : dependencies(vectors)) {
    if (weights.rbegin()->first < size) throw UsageError("the matrix of the transformation is singular");
    inverse.emplace_back(weights.begin(), std::prev(weights.end()));
  }
  return inverse;
}

}  // namespace

bool System::has_derivatives() const { return std::ranges::any_of(rows, &Row::is_differential); }

Polynomial System::growth(int row) const {
  const Row& own = rows[row];
  return own.is_differential ? own.right * Polynomial::factor(row, -1) : own.right - own.left;
}

Polynomial System::add_constant(Constant constant) {
  constants.push_back(std::move(constant));
  return Polynomial::factor(first_constant + static_cast<int>(constants.size()) - 1);
}

std::string System::fresh_name(const std::string& stem, int first) const {
  if (!names_its_variables) return {};
  for (int number = first;; ++number) {
    std::string name = concat(stem, number);
    const auto has_it = [&](const auto& item) { return item.name == name; };
    if (std::ranges::none_of(rows, has_it) && std::ranges::none_of(constants, has_it) &&
        std::ranges::none_of(model->variables, has_it)) {
      return name;
    }
  }
}

Expr System::formula_of(const Polynomial& polynomial) const {
  std::vector<Expr> terms;
  for (const auto& [monomial, coefficient] : polynomial.terms()) {
    Expr term = literal_of(coefficient);
    for (const bool is_above : {true, false}) {
      for (const auto& [index, exponent] : monomial) {
        if ((exponent > 0) != is_above) continue;
        const Expr power = pow(index < 0 ? constant(index).formula : rows[index].definition, literal_of(abs(exponent)));
        term = is_above ? term * power : term / power;
      }
    }
    terms.push_back(term);
  }
  return terms.empty() ? Expr(0.0) : sum(terms);
}

double System::value_of(Expr formula) const {
  const Expr number = mark_remover()(substitution(parameter_values)(formula));
  return number.is_constant() ? number.value() : NAN;
}

double System::value_of(const Polynomial& polynomial, std::span<const double> variables) const {
  double total = 0;
  for (const auto& [monomial, coefficient] : polynomial.terms()) {
    double term = to_double(coefficient);
    for (const auto& [index, exponent] : monomial) {
      term *= std::pow(index < 0 ? constant(index).value : variables[index], to_double(exponent));
    }
    total += term;
  }
  return total;
}

bool System::is_shown_positive(const Polynomial& polynomial) const {
  const auto is_positive = [&](const auto& factor) {
    return factor.first < 0 ? constant(factor.first).value > 0 : rows[factor.first].is_shown_positive;
  };
  return !polynomial.is_zero() && std::ranges::all_of(polynomial.terms(), [&](const auto& term) {
    return term.second > 0 && std::ranges::all_of(term.first, is_positive);
  });
}

std::vector<Monomial> monomials_of(const System& system) {
  std::vector<Monomial> monomials;
  std::set<Monomial> seen{Monomial()};
  for (int row = 0; row < std::ssize(system.rows); ++row) {
    for (const auto& term : system.growth(row).collected()) {
      if (seen.insert(term.first).second) monomials.push_back(term.first);
    }
    if (monomials.size() > most_monomials) {
      throw LimitError(concat("the quasi-polynomial form outgrows the limit of ", most_monomials, " monomials"));
    }
  }
  return monomials;
}

Polynomial growth_of(const System& system, const Monomial& monomial) {
  Polynomial growth;
  for (const auto& [index, exponent] : monomial) growth += Polynomial(exponent) * system.growth(index);
  return growth;
}

System lotka_volterra(const System& ode) {
  const std::vector<Monomial> monomials = monomials_of(ode);
  std::map<Monomial, Polynomial> variables{{Monomial(), Polynomial(1)}};
  for (int k = 0; k < std::ssize(monomials); ++k) variables[monomials[k]] = Polynomial::factor(k);
  const bool moves = ode.has_derivatives();
  System result = ode;
  result.rows.clear();
  for (const Monomial& monomial : monomials) {
    Row row = row_for(ode, monomial, result.fresh_name("q", static_cast<int>(result.rows.size()) + 1));
    for (const auto& [part, coefficient] : growth_of(ode, monomial).collected())
      row.right += coefficient * variables.at(part);
    row.is_differential = moves;
    if (moves) row.right = row.right * variables.at(monomial);
    result.rows.push_back(std::move(row));
  }
  return result;
}

System transformed(const System& system, const std::vector<Monomial>& old_variables) {
  System result = system;
  int k = 0;
  for (const Monomial& monomial : inverse_of(old_variables)) {
    const Row& old = system.rows[k];
    Row row = row_for(system, monomial, result.fresh_name("y", k + 1));
    const auto is_state = [&](const auto& factor) { return system.rows[factor.first].is_differential; };
    if (old.is_differential && !std::ranges::all_of(monomial, is_state)) {
      throw UsageError("the transformation would make a state from algebraic variables");
    }
    row.is_differential = old.is_differential;
    row.left = substituted(old.left, old_variables);
    row.right = old.is_differential ? Polynomial::factor(k) * substituted(growth_of(system, monomial), old_variables)
                                    : substituted(old.right, old_variables);
    result.rows[k++] = std::move(row);
  }
  return result;
}

}  // namespace settle::qp
