#pragma once
// Exact sparse elimination: on rationals, on polynomials in the parameters, and modulo a prime.
#include <algorithm>
#include <cstdint>
#include <numeric>

#include "compiler/qp/polynomial.h"

namespace settle::qp {

/// A number modulo a large prime. It finds quickly where a dependency may be, and proves nothing.
struct Residue {
  static constexpr std::uint64_t prime = (std::uint64_t{1} << 61) - 1;
  std::uint64_t value = 0;

  friend Residue operator*(Residue a, Residue b) {
    return {static_cast<std::uint64_t>(__uint128_t{a.value} * b.value % prime)};
  }
  void operator+=(Residue other) { value = (value + other.value) % prime; }
  void operator-=(Residue other) { value = (value + prime - other.value) % prime; }
  friend bool operator==(Residue, Residue) = default;
};

inline Residue reciprocal(Residue number) {
  Residue power{1};
  for (std::uint64_t rest = Residue::prime - 2; rest != 0; rest /= 2, number = number * number) {
    if (rest % 2 == 1) power = power * number;
  }
  return power;
}
/// Zero for the rare fraction whose denominator is a multiple of the prime.
inline Residue residue_of(const Rational& number) {
  const Residue numerator{mpz_fdiv_ui(number.get_num_mpz_t(), Residue::prime)};
  return number.get_den() == 1 ? numerator
                               : numerator * reciprocal(Residue{mpz_fdiv_ui(number.get_den_mpz_t(), Residue::prime)});
}

/// The exponents with pseudo-random weights, so that the fingerprint of a product is the sum of its factors'.
inline Residue fingerprint_of(const Monomial& monomial) {
  Residue total;
  for (const auto& [index, exponent] : monomial) {
    auto weight = static_cast<std::uint64_t>(index) + 1;
    for (int round = 0; round < 4; ++round) weight = (weight ^ (weight >> 29U)) * 0x9e3779b97f4a7c15ULL;
    total += residue_of(exponent) * Residue{weight % Residue::prime};
  }
  return total;
}

inline Rational reciprocal(const Rational& number) { return 1 / number; }
inline Polynomial reciprocal(const Polynomial& term) { return term.reciprocal(); }

/// Only a single term has a reciprocal.
inline std::size_t terms_in(const Polynomial& polynomial) { return polynomial.terms().size(); }
std::size_t terms_in(const auto& /*number*/) { return 1; }

template <class Number>
using Sparse = std::map<int, Number>;

/// A vector, and the weights that make it from the given ones.
template <class Number>
struct Combination {
  Sparse<Number> entries;
  Sparse<Number> weights;
  int pivot = 0;

  void scale(const Number& factor) {
    for (auto* part : {&entries, &weights}) {
      for (auto& entry : *part) entry.second = entry.second * factor;
    }
  }

  /// Clears the pivot of `other`, and returns the work that took.
  std::size_t reduce_by(const Combination& other) {
    const auto found = entries.find(other.pivot);
    if (found == entries.end()) return 0;
    const Number factor = found->second;
    if (const Number& lead = other.entries.at(other.pivot); terms_in(lead) > 1) scale(lead);
    std::size_t work = 0;
    for (const auto part : {&Combination::entries, &Combination::weights}) {
      for (const auto& [index, value] : other.*part) {
        Number& entry = (this->*part)[index];
        entry -= factor * value;
        work += terms_in(factor) * terms_in(value) + terms_in(entry);
        if (entry == Number()) (this->*part).erase(index);
      }
    }
    return work;
  }
};

/// A vector with an entry that no other has is in no dependency, and without it the same may hold for others.
template <class Number>
std::vector<bool> may_cancel(const std::vector<Sparse<Number>>& vectors, std::size_t dimension) {
  struct Users {
    std::size_t count = 0;
    std::size_t sum = 0;  ///< of their places, which is the place of the last one left
  };
  std::vector<Users> users(dimension);
  for (std::size_t k = 0; k < vectors.size(); ++k) {
    for (const auto& entry : vectors[k])
      users[entry.first] = {users[entry.first].count + 1, users[entry.first].sum + k};
  }
  std::vector<bool> is_kept(vectors.size(), true);
  std::vector<int> pending(dimension);
  std::iota(pending.begin(), pending.end(), 0);
  while (!pending.empty()) {
    const auto [count, lone] = users[pending.back()];
    pending.pop_back();
    if (count != 1) continue;
    is_kept[lone] = false;
    for (const auto& entry : vectors[lone]) {
      users[entry.first] = {users[entry.first].count - 1, users[entry.first].sum - lone};
      pending.push_back(entry.first);
    }
  }
  return is_kept;
}

/// For each vector that depends on earlier ones, weights for it and them that sum to zero. Except for polynomials, its
/// own weight is 1. No entry may be zero. Throws LimitError after `most_work` operations.
template <class Number>
std::vector<Sparse<Number>> dependencies(std::vector<Sparse<Number>> vectors, std::size_t most_work = 50'000'000) {
  std::vector<std::size_t> uses;
  for (const auto& vector : vectors) {
    if (!vector.empty()) uses.resize(std::max<std::size_t>(uses.size(), vector.rbegin()->first + 1));
    for (const auto& entry : vector) ++uses[entry.first];
  }
  const std::vector<bool> is_kept = may_cancel(vectors, uses.size());
  const auto cost = [&](const auto& entry) { return std::pair(terms_in(entry.second), uses[entry.first]); };
  std::vector<Combination<Number>> basis;
  std::vector<Sparse<Number>> found;
  std::size_t work = 0;
  for (std::size_t k = 0; k < vectors.size(); ++k) {
    if (!is_kept[k]) continue;
    Combination<Number> next{std::move(vectors[k]), {{static_cast<int>(k), Number{1}}}};
    for (const auto& earlier : basis) {
      work += 1 + next.reduce_by(earlier);
      if (work > most_work) throw LimitError("an exact elimination outgrows its limit on work");
    }
    if (next.entries.empty()) {
      found.push_back(std::move(next.weights));
      continue;
    }
    const auto& [pivot, lead] = *std::ranges::min_element(next.entries, {}, cost);
    next.pivot = pivot;
    if (terms_in(lead) == 1) next.scale(reciprocal(lead));
    basis.push_back(std::move(next));
  }
  return found;
}

/// Numbers monomials in the order in which they are met.
class MonomialNumbers {
 public:
  int operator()(const Monomial& monomial) { return numbers_.try_emplace(monomial, numbers_.size()).first->second; }

 private:
  std::map<Monomial, int> numbers_;
};

}  // namespace settle::qp
