#include "compiler/qp/embedding.h"

#include <cmath>

#include "runtime/support/text.h"

namespace settle::qp {
namespace {

constexpr int highest_expanded_power = 64;

}  // namespace

bool can_be_embedded(Op op) { return (op >= Op::add && op <= Op::log10) || (op >= Op::sinh && op <= Op::tanh); }

Embedding::Embedding(System& system) : system_(system) {
  for (int k = 0; k < std::ssize(system.rows); ++k) {
    rows_[system.rows[k].definition] = k;
    gradients_.push_back({{k, Polynomial(1)}});
  }
}

bool Embedding::varies(Expr formula) const {
  return std::ranges::any_of(atoms_in(formula), [&](Expr atom) { return !system_.parameter_values.contains(atom); });
}

void Embedding::refuse(Expr term, std::string_view reason) const {
  throw InputError(
      place_, concat("the model has no quasi-polynomial form: '", to_modelica(*system_.model, term), "' ", reason));
}

void Embedding::check(Expr formula, const Place& place) {
  place_ = place;
  for (const Expr node : post_order({&formula, 1}, is_atom)) {
    const bool is_variable = rows_.contains(node.op() == Op::der ? node[0] : node);
    if (is_variable || is_mark(node.op()) || can_be_embedded(node.op()) || !varies(node)) continue;
    refuse(node, "is not made from variables by arithmetic, powers, exp and log");
  }
}

Polynomial Embedding::convert(Expr formula, const Place& place) {
  place_ = place;
  return of(formula);
}

Polynomial Embedding::of(Expr formula) {
  if (const auto found = converted_.find(formula); found != converted_.end()) return found->second;
  Polynomial result = of_operation(formula);
  return converted_[formula] = std::move(result);
}

Polynomial Embedding::of_operation(Expr formula) {
  if (rows_.contains(formula)) return Polynomial::factor(row_of(formula));
  if (formula.op() == Op::between) return of_constant(formula);
  if (is_mark(formula.op())) return of(formula[0]);
  // In order, since the numbers of new variables and constants follow it.
  const auto product = [&](const Rational& exponent) {
    const Polynomial first = of(formula[0]);
    return first * power(formula[1], exponent);
  };
  switch (formula.op()) {
    case Op::constant:
      return std::isfinite(formula.value()) ? Polynomial(decimal_of(formula.value())) : of_constant(formula);
    case Op::add:
    case Op::sum: {
      Polynomial total;
      for (const Expr term : formula.arguments()) total += of(term);
      return total;
    }
    case Op::subtract: {
      const Polynomial first = of(formula[0]);
      return first - of(formula[1]);
    }
    case Op::negate: return Polynomial() - of(formula[0]);
    case Op::multiply: return product(1);
    case Op::divide: return product(-1);
    case Op::square: return power(formula[0], 2);
    default: break;
  }
  if (!varies(formula)) return of_constant(formula);
  const Expr x = formula[0];
  switch (formula.op()) {
    case Op::sqrt: return power(x, Rational(1, 2));
    case Op::power: return varies(formula[1]) ? of(exp(formula[1] * log(x))) : power(x, exponent_of(formula[1]));
    case Op::log10: return of(log(x) / log(Expr(10)));
    case Op::sinh: return of((exp(x) - 1 / exp(x)) / 2);
    case Op::cosh: return of((exp(x) + 1 / exp(x)) / 2);
    case Op::tanh: return of(1 - 2 / (exp(2 * x) + 1));
    case Op::log:
      if (of(x).is_zero()) refuse(formula, "has no value");
      [[fallthrough]];
    default: return of_function(formula.op(), of(x));
  }
}

Polynomial Embedding::of_constant(Expr formula) {
  if (!constants_.contains(formula)) {
    const auto given = system_.parameter_values.find(formula);
    const double value = given != system_.parameter_values.end() ? given->second.value() : system_.value_of(formula);
    if (!std::isfinite(value)) refuse(formula, "is not a finite number");
    constants_[formula] = system_.add_constant({formula, value});
  }
  return constants_[formula];
}

Rational Embedding::exponent_of(Expr formula) {
  for (const Expr parameter : atoms_in(formula)) {
    if (std::ranges::count(system_.fixed_parameters, parameter) == 0) system_.fixed_parameters.push_back(parameter);
  }
  const Polynomial number = of(substitution(system_.parameter_values)(formula));
  const bool is_rational = number.is_term() && number.terms().begin()->first.empty();
  return is_rational ? number.terms().begin()->second : decimal_of(system_.value_of(number));
}

Polynomial Embedding::power(Expr base, const Rational& exponent) {
  if (exponent == 1) return of(base);
  const bool is_whole = exponent.get_den() == 1;
  if (is_whole && (base.op() == Op::multiply || base.op() == Op::divide)) {
    const Polynomial first = power(base[0], exponent);
    return first * power(base[1], base.op() == Op::divide ? Rational(-exponent) : exponent);
  }
  if (is_whole && base.op() == Op::square) return power(base[0], 2 * exponent);
  const Polynomial inner = of(base);
  if (exponent < 0 && (inner.is_zero() || (inner.slopes().empty() && system_.value_of(inner) == 0)))
    refuse(base, "is a divisor, and zero");
  if (inner.is_zero()) return Polynomial(exponent == 0 ? 1 : 0);
  if (is_whole && abs(exponent) <= highest_expanded_power) {
    const Polynomial factor = exponent < 0 ? reciprocal_of(inner) : inner;
    Polynomial product(1);
    for (int k = 0; k < abs(exponent); ++k) product = product * factor;
    return product;
  }
  // Parameters may be negative, so their product stays whole under a root.
  const auto [monomial, coefficient] = *as_term(inner).collected().begin();
  Polynomial result(1, times({}, monomial, exponent));
  if (coefficient == Polynomial(1)) return result;
  return result * of_constant(pow(system_.formula_of(coefficient), system_.formula_of(Polynomial(exponent))));
}

Polynomial Embedding::reciprocal_of(const Polynomial& polynomial) {
  // A divisor may have either sign, and its variable should be positive.
  const Polynomial opposite = Polynomial() - polynomial;
  const auto starts_negative = [&] {
    return !system_.starts.empty() &&
           system_.value_of(substitution(system_.starts)(system_.formula_of(polynomial))) < 0;
  };
  const bool is_negative = !polynomial.is_term() && (system_.is_shown_positive(opposite) || starts_negative());
  return is_negative ? Polynomial() - as_term(opposite).reciprocal() : as_term(polynomial).reciprocal();
}

Polynomial Embedding::as_term(const Polynomial& polynomial) {
  if (polynomial.is_term()) return polynomial;
  const auto parts = polynomial.collected();
  if (parts.size() > 1) return of_function(Op::sum, polynomial);
  return Polynomial(1, parts.begin()->first) * of_constant(system_.formula_of(parts.begin()->second));
}

Polynomial Embedding::of_function(Op op, const Polynomial& argument) {
  const std::pair key(op, argument.terms());
  if (const auto found = embedded_.find(key); found != embedded_.end()) return found->second;
  const Expr inner = system_.formula_of(argument);
  const Polynomial slope = op == Op::log ? reciprocal_of(argument) : Polynomial(1);
  const Polynomial self = Polynomial::factor(static_cast<int>(system_.rows.size()));
  const std::string name = system_.fresh_name("w", static_cast<int>(embedded_.size()) + 1);
  Row row = op == Op::sum ? Row{name, inner, system_.is_shown_positive(argument), false, self, argument}
                          : Row{name, apply(op, {inner}), op == Op::exp, true};
  return embedded_[key] = add_variable(std::move(row), argument, op == Op::exp ? self : slope);
}

Polynomial Embedding::add_variable(Row row, const Polynomial& inner, const Polynomial& outer_slope) {
  Gradient gradient = gradient_of(inner);
  for (auto& entry : gradient) entry.second = entry.second * outer_slope;
  gradients_.push_back(std::move(gradient));
  system_.rows.push_back(std::move(row));
  return Polynomial::factor(static_cast<int>(system_.rows.size()) - 1);
}

Gradient Embedding::gradient_of(const Polynomial& polynomial) const {
  Gradient gradient;
  for (const auto& [variable, outer] : polynomial.slopes()) {
    for (const auto& [own, inner] : gradients_[variable]) gradient[own] += outer * inner;
  }
  return gradient;
}

}  // namespace settle::qp
