#pragma once
// Quasi-polynomials with exact rational coefficients and exponents.
#include <gmpxx.h>

#include <functional>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

namespace settle::qp {

using Rational = mpq_class;

/// The most monomials in a form, and the most terms in any sum on the way to it.
inline constexpr std::size_t most_monomials = 5000;
inline constexpr std::size_t most_terms = 50000;

class LimitError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Variables are numbered from 0, and constants such as parameters from here, so they come first in a monomial.
inline constexpr int first_constant = -(1 << 28);

/// Factors in rising order, each with an exponent that is not 0.
using Monomial = std::vector<std::pair<int, Rational>>;

/// a * b^exponent
[[nodiscard]] Monomial times(const Monomial& a, const Monomial& b, const Rational& exponent = 1);
[[nodiscard]] Monomial factors_where(const Monomial& monomial, const std::function<bool(int)>& test);

/// Arithmetic throws LimitError beyond `most_terms`.
class Polynomial {
 public:
  Polynomial() = default;
  explicit Polynomial(const Rational& coefficient, const Monomial& monomial = {}) { add(monomial, coefficient); }
  [[nodiscard]] static Polynomial factor(int index, const Rational& exponent = 1);

  [[nodiscard]] const std::map<Monomial, Rational>& terms() const { return terms_; }
  [[nodiscard]] bool is_zero() const { return terms_.empty(); }
  [[nodiscard]] bool is_term() const { return terms_.size() == 1; }
  /// Of a single term.
  [[nodiscard]] Polynomial reciprocal() const;
  /// The partial derivative by each variable that appears.
  [[nodiscard]] std::map<int, Polynomial> slopes() const;
  /// As a sum of monomials in the factors that pass `test`, by default the variables, each with its coefficient.
  [[nodiscard]] std::map<Monomial, Polynomial> collected(const std::function<bool(int)>& test = nullptr) const;

  void add(const Monomial& monomial, const Rational& coefficient);
  Polynomial& operator+=(const Polynomial& other);
  Polynomial& operator-=(const Polynomial& other);
  friend Polynomial operator+(Polynomial a, const Polynomial& b) { return a += b; }
  friend Polynomial operator-(Polynomial a, const Polynomial& b) { return a -= b; }
  friend Polynomial operator*(const Polynomial& a, const Polynomial& b);
  friend bool operator==(const Polynomial&, const Polynomial&) = default;

 private:
  std::map<Monomial, Rational> terms_;
};

/// Of a square matrix. Throws LimitError if it has too many minors.
[[nodiscard]] Polynomial determinant(const std::vector<std::vector<Polynomial>>& rows);

/// The shortest decimal that reads as the finite `value`, so 0.1 is 1/10.
[[nodiscard]] Rational decimal_of(double value);
[[nodiscard]] double to_double(const Rational& number);

}  // namespace settle::qp
