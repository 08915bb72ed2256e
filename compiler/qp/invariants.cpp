#include "compiler/qp/invariants.h"

#include <cmath>
#include <random>
#include <set>
#include <utility>

namespace settle::qp {
namespace {

constexpr std::size_t most_candidates = 30000;
constexpr std::size_t most_candidate_terms = 300000;
constexpr std::size_t most_exact_candidates = 5000;
constexpr std::size_t most_modular_work = 10000000;
constexpr std::size_t most_symbolic_work = 50000;

/// The weights under which `sums` cancel term by term, whatever their constants are.
std::vector<Sparse<Rational>> rational_dependencies(const std::vector<Polynomial>& sums) {
  MonomialNumbers number;
  std::vector<Sparse<Rational>> vectors(sums.size());
  for (std::size_t k = 0; k < sums.size(); ++k) {
    for (const auto& [monomial, coefficient] : sums[k].terms()) vectors[k][number(monomial)] = coefficient;
  }
  return dependencies(std::move(vectors));
}

std::vector<Polynomial> growths_of(const System& ode) {
  std::vector<Polynomial> growths;
  growths.reserve(ode.rows.size());
  for (int row = 0; row < std::ssize(ode.rows); ++row) growths.push_back(ode.growth(row));
  return growths;
}

Polynomial monomial_with(const Sparse<Rational>& exponents) {
  return Polynomial(1, {exponents.begin(), exponents.end()});
}

Residue residue_of(const Rational& number) {
  mpz_class inverse;
  if (mpz_invert(inverse.get_mpz_t(), number.get_den_mpz_t(), mpz_class(Residue::prime).get_mpz_t()) == 0) return {};
  return Residue{mpz_fdiv_ui(number.get_num_mpz_t(), Residue::prime)} * Residue{inverse.get_ui()};
}

/// Replaces each constant by `values`. Their exponents are whole, since a root is a constant of its own.
Polynomial with_constants(const Polynomial& polynomial, const std::vector<Rational>& values) {
  Polynomial result;
  for (const auto& [monomial, coefficient] : polynomial.terms()) {
    Rational product = coefficient;
    for (const auto& [index, exponent] : monomial) {
      if (index >= 0) break;
      const Rational& value = values[index - first_constant];
      if (value == 0 && exponent < 0) throw LimitError("a divisor is zero at the nominal parameters");
      for (int k = 0; k < abs(exponent); ++k) product *= exponent > 0 ? value : reciprocal(value);
    }
    result.add(factors_where(monomial, [](int index) { return index >= 0; }), product);
  }
  return result;
}

/// Empties each vector that has an entry which no other can cancel, and returns the places of the rest.
std::vector<int> drop_uncancelled(std::vector<Sparse<Residue>>& vectors) {
  std::map<int, std::set<int>> users;
  for (int k = 0; k < std::ssize(vectors); ++k) {
    for (const auto& entry : vectors[k]) users[entry.first].insert(k);
  }
  std::vector<int> pending;
  pending.reserve(users.size());
  for (const auto& entry : users) pending.push_back(entry.first);
  while (!pending.empty()) {
    const std::set<int>& sharing = users[pending.back()];
    pending.pop_back();
    if (sharing.size() != 1) continue;
    const int lone = *sharing.begin();
    for (const auto& entry : std::exchange(vectors[lone], {})) {
      users[entry.first].erase(lone);
      pending.push_back(entry.first);
    }
  }
  std::vector<int> kept;
  for (int k = 0; k < std::ssize(vectors); ++k) {
    if (!vectors[k].empty()) kept.push_back(k);
  }
  return kept;
}

class Search {
 public:
  explicit Search(const System& ode) : ode_(ode), growths_(growths_of(ode)) {
    for (std::size_t k = 0; k < ode.rows.size(); ++k)
      point_.push_back(0.8 + static_cast<double>(random_() % 4096) / 1e4);
  }

  Invariants run() && {
    std::vector<Rational> arbitrary;
    std::vector<Rational> nominal;
    for (const Constant& constant : ode_.constants) {
      arbitrary.emplace_back(static_cast<unsigned long>(random_()) + 2);
      nominal.push_back(decimal_of(constant.value));
    }
    within_limits([&] { find_monomials(growths_, false); });
    for (const int power : {1, -1, 2}) {
      for (int row = 0; row < std::ssize(growths_); ++row) add_candidate({{row, power}});
      if (power == 1) within_limits([&] { find_linear(); });
    }
    // The simple candidates go first, so that a limit on the others cannot cost their invariants.
    within_limits([&] { find_sums(arbitrary, false); });
    const std::size_t simple = candidates_.size();
    if (add_quotients()) {
      within_limits([&] { find_sums(arbitrary, false); });
    } else {
      result_.is_cut_off = true;
      candidates_.resize(simple);
    }
    if (nominal.empty()) return std::move(result_);
    within_limits([&] {
      std::vector<Polynomial> growths = growths_;
      for (Polynomial& growth : growths) growth = with_constants(growth, nominal);
      find_monomials(growths, true);
      find_sums(nominal, true);
    });
    return std::move(result_);
  }

 private:
  void within_limits(const std::function<void()>& stage) {
    try {
      stage();
    } catch (const LimitError&) {
      result_.is_cut_off = true;
    }
  }

  /// Keeps it if its gradient at an arbitrary point is independent of those so far.
  void offer(const Polynomial& sum, bool only_nominal) {
    std::vector<double> gradient(point_.size());
    for (const auto& [row, slope] : sum.slopes()) gradient[row] = ode_.value_of(slope, point_);
    if (!std::ranges::all_of(gradient, [](double slope) { return std::isfinite(slope); })) return;
    std::vector<double> sizes = gradient;
    for (double& size : sizes) size = std::abs(size);
    for (std::size_t k = 0; k < gradients_.size(); ++k) {
      const int pivot = result_.found[k].row;
      const double factor = gradient[pivot] / gradients_[k][pivot];
      for (std::size_t row = 0; row < gradient.size(); ++row) {
        gradient[row] -= factor * gradients_[k][row];
        sizes[row] += std::abs(factor * gradients_[k][row]);
        if (std::abs(gradient[row]) <= 1e-9 * sizes[row]) gradient[row] = 0;
      }
    }
    const auto last = std::find_if(gradient.rbegin(), gradient.rend(), [](double slope) { return slope != 0; });
    if (last == gradient.rend()) return;
    result_.found.push_back({sum, only_nominal, static_cast<int>(gradient.rend() - last) - 1});
    gradients_.push_back(std::move(gradient));
  }

  void find_monomials(const std::vector<Polynomial>& growths, bool only_nominal) {
    for (const auto& exponents : rational_dependencies(growths)) offer(monomial_with(exponents), only_nominal);
  }

  static Polynomial rate_of(const Monomial& monomial, const std::vector<Polynomial>& growths) {
    Polynomial rate;
    for (const auto& [row, exponent] : monomial) rate += Polynomial(exponent, monomial) * growths[row];
    return rate;
  }

  void add_candidate(const Monomial& monomial) {
    if (!monomial.empty() && seen_.insert(monomial).second) candidates_.push_back(monomial);
  }

  /// The derivatives of x_i^b and of x_i^b q_j / q_l share a term. Returns false if there are too many.
  bool add_quotients() {
    std::vector<Monomial> divisors = monomials_of(ode_);
    divisors.emplace_back();
    const auto simple = std::ssize(candidates_);
    for (int row = 0; row < std::ssize(growths_); ++row) {
      for (const auto& term : growths_[row].collected()) {
        for (const Monomial& divisor : divisors) {
          for (const int power : {1, -1, 2}) add_candidate(times(times({{row, power}}, term.first), divisor, -1));
        }
        if (candidates_.size() > most_candidates) return false;
      }
    }
    std::size_t terms = 0;
    for (const Monomial& candidate : candidates_) {
      for (const auto& factor : candidate) terms += growths_[factor.first].terms().size();
    }
    std::stable_sort(candidates_.begin() + simple, candidates_.end(),
                     [](const Monomial& a, const Monomial& b) { return a.size() < b.size(); });
    return terms <= most_candidate_terms;
  }

  void find_linear() { offer_rational_sums(candidates_, growths_, false); }

  /// Whether there is any.
  bool offer_rational_sums(const std::vector<Monomial>& monomials, const std::vector<Polynomial>& growths,
                           bool only_nominal) {
    std::vector<Polynomial> rates;
    rates.reserve(monomials.size());
    for (const Monomial& monomial : monomials) rates.push_back(rate_of(monomial, growths));
    const auto found = rational_dependencies(rates);
    for (const auto& weights : found) {
      Polynomial sum;
      for (const auto& [k, weight] : weights) sum.add(monomials[k], weight);
      offer(sum, only_nominal);
    }
    return !found.empty();
  }

  void offer_symbolic_sums(const std::vector<Monomial>& monomials) {
    MonomialNumbers number;
    std::vector<Sparse<Polynomial>> vectors;
    for (const Monomial& monomial : monomials) {
      vectors.emplace_back();
      for (const auto& [part, coefficient] : rate_of(monomial, growths_).collected())
        vectors.back()[number(part)] = coefficient;
    }
    for (const auto& weights : dependencies(std::move(vectors), most_symbolic_work)) {
      Polynomial sum;
      for (const auto& [k, weight] : weights) sum += weight * Polynomial(1, monomials[k]);
      const Polynomial& first = weights.begin()->second;
      offer(first.is_term() ? sum * first.reciprocal() : sum, false);
    }
  }

  /// Finds modulo a prime which candidates cancel at these constants, then solves for just those exactly.
  void find_sums(const std::vector<Rational>& constants, bool only_nominal) {
    std::vector<Polynomial> growths = growths_;
    for (Polynomial& growth : growths) growth = with_constants(growth, constants);
    MonomialNumbers number;
    std::vector<Sparse<Residue>> vectors(candidates_.size());
    for (std::size_t k = 0; k < candidates_.size(); ++k) {
      const Polynomial rate = rate_of(candidates_[k], growths);
      for (const auto& [monomial, coefficient] : rate.terms()) {
        if (const Residue residue = residue_of(coefficient); residue.value != 0) vectors[k][number(monomial)] = residue;
      }
    }
    const std::vector<int> kept = drop_uncancelled(vectors);
    std::erase_if(vectors, [](const auto& vector) { return vector.empty(); });
    for (const auto& weights : dependencies(std::move(vectors), most_modular_work)) {
      std::vector<Monomial> monomials;
      monomials.reserve(weights.size());
      for (const auto& entry : weights) monomials.push_back(candidates_[kept[entry.first]]);
      if (!tried_.insert(monomials).second) continue;
      exact_candidates_ += monomials.size();
      if (exact_candidates_ > most_exact_candidates) throw LimitError("too many sums to check exactly");
      try {
        if (only_nominal) {
          offer_rational_sums(monomials, growths, true);
        } else if (!offer_rational_sums(monomials, growths_, false)) {
          offer_symbolic_sums(monomials);
        }
      } catch (const LimitError&) {
        result_.is_cut_off = true;
        tried_.erase(monomials);
      }
    }
  }

  const System& ode_;
  std::vector<Polynomial> growths_;
  std::mt19937 random_{1};  // NOLINT(cert-msc32-c,cert-msc51-cpp): the answer must repeat
  std::vector<double> point_;
  std::vector<std::vector<double>> gradients_;
  std::vector<Monomial> candidates_;
  std::set<Monomial> seen_;
  std::set<std::vector<Monomial>> tried_;
  std::size_t exact_candidates_ = 0;
  Invariants result_;
};

}  // namespace

Invariants find_invariants(const System& ode) { return Search(ode).run(); }

System minimal_dae(const System& ode, const Invariants& invariants) {
  System dae = ode;
  int count = 0;
  for (const Invariant& invariant : invariants.found) {
    if (invariant.only_nominal) continue;
    const Expr formula = ode.formula_of(invariant.sum);
    const double value = ode.value_of(substitution(ode.known_starts)(formula));
    Row& row = dae.rows[invariant.row];
    row.is_differential = false;
    row.left = invariant.sum;
    row.right = dae.add_constant({formula, value, dae.fresh_name("c", ++count)});
  }
  return dae;
}

System canonical_dae(const System& ode) {
  const System form = lotka_volterra(ode);
  Invariants relations;
  for (const auto& exponents : rational_dependencies(growths_of(form))) {
    relations.found.push_back({monomial_with(exponents), false, exponents.rbegin()->first});
  }
  System dae = minimal_dae(form, relations);
  for (const Invariant& relation : relations.found) {
    Row& row = dae.rows[relation.row];
    row.left = Polynomial::factor(relation.row);
    row.right = row.right * row.left * relation.sum.reciprocal();
  }
  return dae;
}

}  // namespace settle::qp
