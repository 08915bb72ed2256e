#include "compiler/qp/invariants.h"

#include <cmath>
#include <random>
#include <set>
#include <unordered_map>
#include <utility>

#include "compiler/qp/candidates.h"

namespace settle::qp {
namespace {

constexpr std::size_t most_quotients = 30000;
constexpr std::size_t most_quick_quotients = 1000;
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

/// A row that is not differential has none.
std::vector<Polynomial> growths_of(const System& ode) {
  std::vector<Polynomial> growths;
  growths.reserve(ode.rows.size());
  for (int row = 0; row < std::ssize(ode.rows); ++row)
    growths.push_back(ode.rows[row].is_differential ? ode.growth(row) : Polynomial());
  return growths;
}

Polynomial monomial_with(const Sparse<Rational>& exponents) {
  return Polynomial(1, {exponents.begin(), exponents.end()});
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

/// The derivatives of monomials modulo a prime, with numbers for the constants. A term is known by its fingerprint.
class ModularRates {
 public:
  ModularRates(const std::vector<Polynomial>& growths, const std::vector<Rational>& constants) {
    for (const Polynomial& growth : growths) {
      std::vector<Term>& terms = growths_.emplace_back();
      const Polynomial in_numbers = with_constants(growth, constants);
      for (const auto& [monomial, coefficient] : in_numbers.terms())
        terms.push_back({fingerprint_of(monomial), residue_of(coefficient)});
    }
  }

  Sparse<Residue> operator()(const Monomial& monomial) {
    const Residue own = fingerprint_of(monomial);
    Sparse<Residue> rate;
    for (const auto& [row, exponent] : monomial) {
      const Residue factor = residue_of(exponent);
      for (auto [fingerprint, coefficient] : growths_[row]) {
        fingerprint += own;
        rate[numbers_.try_emplace(fingerprint.value, numbers_.size()).first->second] += factor * coefficient;
      }
    }
    std::erase_if(rate, [](const auto& entry) { return entry.second == Residue(); });
    return rate;
  }

 private:
  struct Term {
    Residue fingerprint;
    Residue coefficient;
  };
  std::vector<std::vector<Term>> growths_;
  std::unordered_map<std::uint64_t, int> numbers_;
};

class Search {
 public:
  explicit Search(const System& ode) : ode_(ode), growths_(growths_of(ode)), candidates_(ode, growths_) {
    for (std::size_t k = 0; k < ode.rows.size(); ++k)
      point_.push_back(0.8 + static_cast<double>(random_() % 4096) / 1e4);
  }

  Invariants run(bool is_thorough) && {
    std::vector<Rational> arbitrary;
    std::vector<Rational> nominal;
    for (const Constant& constant : ode_.constants) {
      arbitrary.emplace_back(static_cast<unsigned long>(random_()) + 2);
      if (is_thorough) nominal.push_back(decimal_of(constant.value));
    }
    ModularRates in_general(growths_, arbitrary);
    within_limits([&] { find_monomials(growths_, false); });
    candidates_.add_powers(1);
    // The simple candidates go first, so that a limit on the others cannot cost their invariants.
    if (is_thorough) within_limits([&] { offer_rational_sums(candidates_.all(), growths_, false); });
    candidates_.add_powers(-1);
    candidates_.add_powers(2);
    if (is_thorough) within_limits([&] { find_sums(in_general, growths_, false); });
    if (!candidates_.add_first_integrals()) result_.is_cut_off = true;
    within_limits([&] { find_sums(in_general, growths_, false); });
    if (candidates_.add_quotients(is_thorough ? most_quotients : most_quick_quotients)) {
      within_limits([&] { find_sums(in_general, growths_, false); });
    } else {
      result_.is_cut_off = true;
    }
    if (nominal.empty()) return std::move(result_);
    within_limits([&] {
      std::vector<Polynomial> growths = growths_;
      for (Polynomial& growth : growths) growth = with_constants(growth, nominal);
      find_monomials(growths, true);
      ModularRates at_nominal(growths, nominal);
      find_sums(at_nominal, growths, true);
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
    for (const auto& exponents : rational_dependencies(growths)) {
      if (ode_.rows[exponents.rbegin()->first].is_differential) offer(monomial_with(exponents), only_nominal);
    }
  }

  static Polynomial rate_of(const Monomial& monomial, const std::vector<Polynomial>& growths) {
    Polynomial rate;
    for (const auto& [row, exponent] : monomial) rate += Polynomial(exponent, monomial) * growths[row];
    return rate;
  }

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
    // Even a chain, in which nothing swells, looks at each pair.
    const std::size_t most_work = most_symbolic_work + 4 * monomials.size() * monomials.size();
    MonomialNumbers number;
    std::vector<Sparse<Polynomial>> vectors;
    for (const Monomial& monomial : monomials) {
      vectors.emplace_back();
      for (const auto& [part, coefficient] : rate_of(monomial, growths_).collected())
        vectors.back()[number(part)] = coefficient;
    }
    for (const auto& weights : dependencies(std::move(vectors), most_work)) {
      Polynomial sum;
      for (const auto& [k, weight] : weights) sum += weight * Polynomial(1, monomials[k]);
      const Polynomial& first = weights.begin()->second;
      offer(first.is_term() ? sum * first.reciprocal() : sum, false);
    }
  }

  /// Finds modulo a prime which candidates cancel, then solves for just those exactly.
  void find_sums(ModularRates& rates, const std::vector<Polynomial>& growths, bool only_nominal) {
    std::vector<Sparse<Residue>> vectors;
    vectors.reserve(candidates_.all().size());
    for (const Monomial& candidate : candidates_.all()) vectors.push_back(rates(candidate));
    for (const auto& weights : dependencies(std::move(vectors), most_modular_work)) {
      // What is constant by itself is a monomial invariant, and known.
      if (weights.size() == 1) continue;
      std::vector<Monomial> monomials;
      monomials.reserve(weights.size());
      for (const auto& entry : weights) monomials.push_back(candidates_.all()[entry.first]);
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
  Candidates candidates_;
  std::mt19937 random_{1};  // NOLINT(cert-msc32-c,cert-msc51-cpp): the answer must repeat
  std::vector<double> point_;
  std::vector<std::vector<double>> gradients_;
  std::set<std::vector<Monomial>> tried_;
  std::size_t exact_candidates_ = 0;
  Invariants result_;
};

/// The monomials of a system without derivatives have no first values, so the relations between them have no constant.
System canonical_without_derivatives(const System& system) {
  System form = lotka_volterra(system);
  std::vector<Sparse<Rational>> exponents;
  for (const Monomial& monomial : monomials_of(system)) exponents.emplace_back(monomial.begin(), monomial.end());
  for (const auto& relation : dependencies(std::move(exponents))) {
    const int secondary = relation.rbegin()->first;
    Row& row = form.rows[secondary];
    row.left = Polynomial::factor(secondary);
    row.right = row.left * monomial_with(relation).reciprocal();
  }
  return form;
}

}  // namespace

Invariants find_invariants(const System& ode, SearchEffort effort) {
  return Search(ode).run(effort == SearchEffort::thorough);
}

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
  if (!ode.has_derivatives()) return canonical_without_derivatives(ode);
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
