#include "compiler/qp/polynomial.h"

#include <algorithm>
#include <cstdlib>

#include "runtime/support/text.h"

namespace settle::qp {
namespace {

[[noreturn]] void too_many_terms() {
  throw LimitError(concat("the quasi-polynomial form outgrows the limit of ", most_terms, " terms in one sum"));
}

}  // namespace

Monomial times(const Monomial& a, const Monomial& b, const Rational& exponent) {
  Monomial product;
  product.reserve(a.size() + b.size());
  auto next = a.begin();
  for (const auto& [index, power] : b) {
    while (next != a.end() && next->first < index) product.push_back(*next++);
    Rational total = power * exponent;
    if (next != a.end() && next->first == index) total += (next++)->second;
    if (total != 0) product.emplace_back(index, std::move(total));
  }
  product.insert(product.end(), next, a.end());
  return product;
}

Monomial factors_where(const Monomial& monomial, const std::function<bool(int)>& test) {
  Monomial part;
  for (const auto& factor : monomial) {
    if (test(factor.first)) part.push_back(factor);
  }
  return part;
}

Polynomial Polynomial::factor(int index, const Rational& exponent) {
  return Polynomial(1, times({}, {{index, 1}}, exponent));
}

Polynomial Polynomial::reciprocal() const {
  return Polynomial(1 / terms_.begin()->second, times({}, terms_.begin()->first, -1));
}

std::map<int, Polynomial> Polynomial::slopes() const {
  std::map<int, Polynomial> slopes;
  for (const auto& [monomial, coefficient] : terms_) {
    for (const auto& [index, exponent] : monomial) {
      if (index >= 0) slopes[index].add(times(monomial, {{index, -1}}), coefficient * exponent);
    }
  }
  return slopes;
}

std::map<Monomial, Polynomial> Polynomial::collected(const std::function<bool(int)>& test) const {
  std::map<Monomial, Polynomial> parts;
  for (const auto& [monomial, coefficient] : terms_) {
    const Monomial part = factors_where(monomial, [&](int index) { return test ? test(index) : index >= 0; });
    parts[part].add(times(monomial, part, -1), coefficient);
  }
  return parts;
}

void Polynomial::add(const Monomial& monomial, const Rational& coefficient) {
  const auto term = terms_.try_emplace(monomial).first;
  term->second += coefficient;
  if (term->second == 0) terms_.erase(term);
  if (terms_.size() > most_terms) too_many_terms();
}

Polynomial& Polynomial::operator+=(const Polynomial& other) {
  for (const auto& [monomial, coefficient] : other.terms_) add(monomial, coefficient);
  return *this;
}

Polynomial& Polynomial::operator-=(const Polynomial& other) {
  for (const auto& [monomial, coefficient] : other.terms_) add(monomial, -coefficient);
  return *this;
}

Polynomial operator*(const Polynomial& a, const Polynomial& b) {
  if (a.terms_.size() * b.terms_.size() > 20 * most_terms) too_many_terms();
  Polynomial product;
  for (const auto& [left, x] : a.terms_) {
    for (const auto& [right, y] : b.terms_) product.add(times(left, right), x * y);
  }
  return product;
}

Polynomial determinant(const std::vector<std::vector<Polynomial>>& rows) {
  // The minors of the rows so far, by their columns. Nothing is divided, so no false factor appears.
  std::map<std::vector<std::size_t>, Polynomial> minors;
  minors[{}] = Polynomial(1);
  for (const auto& row : rows) {
    decltype(minors) larger;
    std::size_t terms = 0;
    for (const auto& [columns, value] : minors) {
      for (std::size_t column = 0; column < row.size(); ++column) {
        if (row[column].is_zero() || std::ranges::binary_search(columns, column)) continue;
        auto wider = columns;
        const auto place = wider.insert(std::ranges::lower_bound(wider, column), column);
        const Polynomial product = value * row[column];
        terms += 1 + product.terms().size();
        if (terms > 4 * most_terms) too_many_terms();
        larger[wider] += Polynomial((wider.end() - place) % 2 == 1 ? 1 : -1) * product;
      }
    }
    minors = std::move(larger);
  }
  return minors.empty() ? Polynomial() : minors.begin()->second;
}

Rational decimal_of(double value) {
  std::string digits = shortest_digits(value);
  long exponent = 0;
  if (const auto mark = digits.find('e'); mark != std::string::npos) {
    exponent = std::stol(digits.substr(mark + 1));
    digits.erase(mark);
  }
  if (const auto point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    exponent -= static_cast<long>(digits.size() - point);
  }
  mpz_class scale;
  mpz_ui_pow_ui(scale.get_mpz_t(), 10, std::labs(exponent));
  const Rational whole(mpz_class(digits, 10));
  return exponent < 0 ? Rational(whole / scale) : Rational(whole * scale);
}

double to_double(const Rational& number) {
  // GMP truncates; a division of exact doubles rounds to the nearest.
  const bool is_short = abs(number.get_num()) < 0x1p53 && number.get_den() < 0x1p53;
  return is_short ? number.get_num().get_d() / number.get_den().get_d() : number.get_d();
}

}  // namespace settle::qp
