#include <catch2/catch.hpp>
#include <random>

#include "compiler/qp/print.h"
#include "compiler/qp/recast.h"
#include "runtime/linear/eigenvalues.h"
#include "runtime/support/text.h"
#include "tests/common/flat_text.h"

namespace settle::qp {
namespace {

using Values = std::vector<double>;

/// Two states and an algebraic variable, which are all 1 at the start.
std::string random_model(std::mt19937& random) {
  const Texts terms{"x*y", "x^2/z", "sqrt(y)*z", "1/(1 + x)", "exp(-z)", "log(2 + y)", "(x + k*y)^1.5", "k/x"};
  const auto term = [&] { return concat(random() % 2 == 0 ? " + " : " - ", terms[random() % terms.size()]); };
  std::string text =
      "model M parameter Real k = 0.7; Real x(start = 1); Real y(start = 1); Real z(start = 1); equation ";
  for (const char* state : {"x", "y"}) {
    text += concat("der(", state, ") = 0.3*", state, term());
    text += term() + "; ";
  }
  return text + "z^2*(1 + x) = y + x^2; end M;";
}

double value_at(const System& system, Expr formula, const Values& own) {
  ExprMap<Expr> point;
  for (int k = 0; k < 3; ++k) point[symbol(k + 1)] = own[k];
  return system.value_of(substitution(point)(formula));
}

Values variables_at(const System& system, const Values& own) {
  Values values;
  for (const Row& row : system.rows) values.push_back(value_at(system, row.definition, own));
  return values;
}

/// By the midpoint rule, over a short time.
Values integrate(Values values, const std::function<Values(const Values&)>& rates) {
  const auto moved = [&](const Values& rate, double step) {
    Values next = values;
    for (std::size_t k = 0; k < rate.size(); ++k) next[k] += step * rate[k];
    return next;
  };
  for (int step = 0; step < 20; ++step) values = moved(rates(moved(rates(values), 2.5e-4)), 5e-4);
  return values;
}

Values completed(const Values& states) {
  return {states[0], states[1], std::sqrt((states[1] + states[0] * states[0]) / (1 + states[0]))};
}

/// The real and imaginary parts of the eigenvalues of A diag(q) B, each sorted.
Values spectrum(const System& ode, const Values& values) {
  std::vector<Values> columns(values.size(), Values(values.size()));
  for (int row = 0; row < std::ssize(values); ++row) {
    for (const auto& [k, slope] : ode.growth(row).slopes()) columns[k][row] = ode.value_of(slope, values) * values[k];
  }
  Values parts;
  const auto eigenvalues = eigenvalues_of(columns).value();
  for (const Eigenvalue& one : eigenvalues) parts.insert(parts.end(), {one.value.real(), one.value.imag()});
  std::ranges::sort(parts);
  return parts;
}

std::vector<Monomial> shear(const System& system) {
  std::vector<Monomial> rows{{{0, 2}, {1, Rational(-1, 3)}}, {{0, 1}, {1, 1}}};
  for (int k = 2; k < std::ssize(system.rows); ++k) rows.push_back({{0, -1}, {k, 1}});
  return rows;
}

std::string invariants_of(const std::string& source) {
  const FlatText text(source);
  const System ode = recast(text.model(), {}, Form::ode);
  return as_text(ode, find_invariants(ode));
}

TEST_CASE("each form has the original's trajectories") {
  std::mt19937 random(GENERATE(range(1, 6)));
  const FlatText text(random_model(random));
  const System dae = recast(text.model(), {}, Form::dae);
  const Values end = completed(integrate({1, 1}, [&](const Values& states) {
    const auto rate = [&](int k) { return value_at(dae, text.model().equations[k].right, completed(states)); };
    return Values{rate(0), rate(1)};
  }));
  const System ode = recast(text.model(), {}, Form::ode);
  for (const System& form : {ode, lotka_volterra(ode), transformed(ode, shear(ode))}) {
    const Values reached = integrate(variables_at(form, {1, 1, 1}), [&](const Values& values) {
      Values rates;
      for (const Row& row : form.rows) rates.push_back(form.value_of(row.right, values));
      return rates;
    });
    CHECK_THAT(reached, Catch::Approx(variables_at(form, end)).epsilon(1e-5));
  }
  for (const System& form : {dae, recast(text.model(), {}, Form::monomial_explicit), canonical_dae(ode),
                             minimal_dae(ode, find_invariants(ode))}) {
    System started = form;
    for (Constant& constant : started.constants) constant.value = value_at(form, constant.formula, {1, 1, 1});
    const Values values = variables_at(form, end);
    for (int k = 0; k < std::ssize(values); ++k) {
      if (!form.rows[k].is_differential) CHECK(started.value_of(form.growth(k), values) == Approx(0).margin(1e-5));
    }
    CHECK(errors_of(as_modelica(form, false)).empty());
  }
}

TEST_CASE("M, Lambda and the eigenvalues survive a transformation") {
  std::mt19937 random(GENERATE(range(1, 9)));
  const FlatText text(random_model(random));
  const System ode = recast(text.model(), {}, Form::ode);
  const std::vector<Monomial> matrix = shear(ode);
  const System other = transformed(ode, matrix);
  const auto image = [&](const Monomial& monomial) {
    Monomial product;
    for (const auto& [row, exponent] : monomial) product = times(product, matrix[row], exponent);
    return product;
  };
  REQUIRE(monomials_of(other).size() == monomials_of(ode).size());
  for (const Monomial& monomial : monomials_of(ode)) {
    std::map<Monomial, Polynomial> row;
    for (const auto& [column, entry] : growth_of(ode, monomial).collected()) row[image(column)] = entry;
    CHECK((row == growth_of(other, image(monomial)).collected()));
  }
  const Values own = completed({1.2, 0.7});
  CHECK_THAT(spectrum(other, variables_at(other, own)),
             Catch::Approx(spectrum(ode, variables_at(ode, own))).margin(1e-3));
}

TEST_CASE("invariants keep their parameters, or say that they need the nominal ones") {
  const std::string head = "model M parameter Real a = 2; parameter Real b = 2; Real x; Real y; equation ";
  CHECK_THAT(invariants_of(head + "der(x) = -a*x; der(y) = b*x; end M;"), Catch::Contains("x + a*y/b\n"));
  CHECK_THAT(invariants_of(head + "der(x) = y - a*x; der(y) = b*x - y; end M;"),
             Catch::Contains("x + y   (shown only"));
}

TEST_CASE("a negative divisor gets a positive variable") {
  const FlatText text("model M Real x(start = 1); equation der(x) = 1/(x - 3); end M;");
  CHECK(as_text(recast(text.model(), {}, Form::dae), false).find("w1 = 3 - x") != std::string::npos);
}

TEST_CASE("a term without a form is named, and growth meets a limit") {
  CHECK_THROWS_WITH(invariants_of("model M Real x; equation der(x) = 1 + sin(x); end M;"), Catch::Contains("'sin(x)'"));
  CHECK_THROWS_AS(invariants_of("model M Real x[6]; equation der(x) = fill(sum(x)^14, 6); end M;"), LimitError);
}

}  // namespace
}  // namespace settle::qp
