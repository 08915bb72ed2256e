#include "compiler/qp/candidates.h"

#include <unordered_map>

namespace settle::qp {
namespace {

constexpr std::size_t most_pairs_of_terms = 5'000'000;
constexpr std::size_t most_first_integrals = 100'000;
constexpr std::size_t terms_for_a_quotient = 10;

using GrowthTerms = std::vector<GrowthTerm>;

/// The monomials that take two terms of `divisor`, or its only one, to terms of `dividend`. Not all of them need to
/// be there, since the parts of a derivative may cancel each other.
std::vector<Monomial> quotients_of(const GrowthTerms& dividend, const GrowthTerms& divisor) {
  const std::size_t needed = std::min<std::size_t>(2, divisor.size());
  std::unordered_map<std::uint64_t, std::size_t> matches;
  std::vector<Monomial> quotients;
  for (const GrowthTerm& above : dividend) {
    for (const GrowthTerm& below : divisor) {
      Residue quotient = above.fingerprint;
      quotient -= below.fingerprint;
      if (++matches[quotient.value] == needed) quotients.push_back(times(above.monomial, below.monomial, -1));
    }
  }
  return quotients;
}

}  // namespace

Candidates::Candidates(const System& ode, const std::vector<Polynomial>& growths) : ode_(ode) {
  for (const Polynomial& growth : growths) {
    GrowthTerms& terms = terms_.emplace_back();
    for (const auto& term : growth.terms()) {
      Monomial monomial = factors_where(term.first, [](int index) { return index >= 0; });
      const Residue fingerprint = fingerprint_of(monomial);
      if (std::ranges::count(terms, fingerprint, &GrowthTerm::fingerprint) == 0)
        terms.push_back({std::move(monomial), fingerprint});
    }
  }
}

void Candidates::add(const Monomial& monomial) {
  const auto is_differential = [&](const auto& factor) { return ode_.rows[factor.first].is_differential; };
  if (!monomial.empty() && std::ranges::all_of(monomial, is_differential) && seen_.insert(monomial).second)
    all_.push_back(monomial);
}

void Candidates::add_powers(int exponent) {
  for (int row = 0; row < std::ssize(terms_); ++row) add({{row, exponent}});
}

/// The growth of z holds `quotient` times that of x. So the derivative of z^b holds a part of that of z^b `quotient`.
void Candidates::add_integral(int subject, const Monomial& quotient) {
  add(times(quotient, {{subject, 1}}));
  const auto own = std::ranges::find(quotient, subject, &Monomial::value_type::first);
  // With this b the other term is free of z. If it is 0, z^b stands for log(z).
  const Monomial power = own == quotient.end() ? Monomial() : Monomial{{subject, -own->second}};
  add(power);
  add(times(quotient, power));
}

bool Candidates::add_first_integrals() {
  std::size_t pairs = 0;
  for (int row = 0; row < std::ssize(terms_); ++row) {
    std::set<int> neighbours;
    for (const GrowthTerm& term : terms_[row]) {
      Monomial divisors;
      for (const auto& [other, exponent] : term.monomial) {
        if (other == row || !ode_.rows[other].is_differential) continue;
        neighbours.insert(other);
        if (exponent < 0) divisors.emplace_back(other, -exponent);
      }
      for (const int power : {1, 2}) add(times(divisors, {{row, power}}));
    }
    for (const int other : neighbours) {
      pairs += terms_[row].size() * terms_[other].size();
      if (pairs > most_pairs_of_terms || all_.size() > most_first_integrals) return false;
      for (const Monomial& quotient : quotients_of(terms_[row], terms_[other])) add_integral(row, quotient);
    }
  }
  return true;
}

bool Candidates::add_quotients(std::size_t most) {
  std::set<Monomial> divisors{Monomial()};
  std::size_t dividends = 0;
  for (const GrowthTerms& row : terms_) {
    dividends += row.size();
    for (const GrowthTerm& term : row) divisors.insert(term.monomial);
    // There are three exponents for each pair, and many of the results are the same.
    if (dividends * divisors.size() > most) return false;
  }
  const std::size_t before = all_.size();
  for (int row = 0; row < std::ssize(terms_); ++row) {
    for (const GrowthTerm& term : terms_[row]) {
      for (const Monomial& divisor : divisors) {
        for (const int power : {1, -1, 2}) add(times(times({{row, power}}, term.monomial), divisor, -1));
      }
    }
  }
  std::size_t terms_of_rates = 0;
  for (const Monomial& candidate : std::span(all_).subspan(before)) {
    for (const auto& factor : candidate) terms_of_rates += terms_[factor.first].size();
  }
  if (all_.size() - before > most || terms_of_rates > terms_for_a_quotient * most) {
    all_.resize(before);
    return false;
  }
  std::stable_sort(all_.begin() + static_cast<std::ptrdiff_t>(before), all_.end(),
                   [](const Monomial& a, const Monomial& b) { return a.size() < b.size(); });
  return true;
}

}  // namespace settle::qp
