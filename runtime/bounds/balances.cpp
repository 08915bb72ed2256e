#include "runtime/bounds/balances.h"

#include <algorithm>
#include <map>
#include <optional>

#include "runtime/expression/walk.h"

namespace settle {
namespace {

constexpr std::size_t most_terms = 64;
constexpr std::size_t most_holders = 8;
constexpr int largest_coefficient = 1000;
constexpr int deepest_expansion = 12;

/// The numbers of its factors, in rising order.
using Monomial = std::vector<int>;
/// Literals count as factors, so the coefficients are small whole numbers and nothing is rounded.
using Polynomial = std::map<Monomial, int>;

Polynomial plus(Polynomial total, int sign, const Polynomial& other) {
  for (const auto& [monomial, coefficient] : other) {
    total[monomial] += sign * coefficient;
    if (total[monomial] == 0) total.erase(monomial);
  }
  return total;
}

bool is_manageable(const Polynomial& polynomial) {
  return polynomial.size() <= most_terms && std::ranges::all_of(polynomial, [](const auto& term) {
           return abs(1.0 * term.second) <= largest_coefficient;
         });
}

/// Converts between expressions and polynomials in whatever is not a sum or a product.
class Expander {
 public:
  /// Nothing if it is large, or if like terms meet: were they to cancel, a factor without a value would be lost.
  std::optional<Polynomial> expand(Expr node, int depth = deepest_expansion) {
    const Op op = node.op();
    if (node.is(0)) return Polynomial();
    const bool is_sum = op == Op::add || op == Op::subtract || op == Op::negate || op == Op::sum;
    if (depth == 0 || node.is_constant() || !(is_sum || op == Op::multiply)) return Polynomial{{{number_of(node)}, 1}};
    Polynomial result;
    for (std::size_t k = 0; k < node.arguments().size(); ++k) {
      const std::optional<Polynomial> part = expand(node[k], depth - 1);
      if (!part) return std::nullopt;
      const bool is_product = !is_sum && k > 0;
      const std::size_t expected = is_product ? result.size() * part->size() : result.size() + part->size();
      const int sign = op == Op::negate || (op == Op::subtract && k > 0) ? -1 : 1;
      result = is_product ? times(result, *part) : plus(result, sign, *part);
      if (result.size() != expected || expected > most_terms) return std::nullopt;
    }
    return result;
  }

  [[nodiscard]] bool is_nonlinear(const Monomial& monomial) const {
    return std::ranges::count_if(monomial, [&](int factor) { return !factors_[factor].is_constant(); }) > 1;
  }

  /// With common factors taken out, so that each appears as seldom as it can.
  [[nodiscard]] Expr factored(const Polynomial& polynomial) const {
    std::map<int, int> counts;
    for (const auto& term : polynomial) {
      for (const int factor : term.first) ++counts[factor];
    }
    if (counts.empty()) return polynomial.empty() ? 0.0 : polynomial.begin()->second;
    const int common = std::ranges::max_element(counts, {}, [](const auto& count) { return count.second; })->first;
    Polynomial quotient;
    Polynomial rest;
    for (const auto& [monomial, coefficient] : polynomial) {
      Monomial others = monomial;
      const auto place = std::ranges::find(others, common);
      const bool has_it = place != others.end();
      if (has_it) others.erase(place);
      (has_it ? quotient : rest)[others] = coefficient;
    }
    return factors_[common] * factored(quotient) + factored(rest);
  }

 private:
  static Polynomial times(const Polynomial& a, const Polynomial& b) {
    Polynomial product;
    for (const auto& [first, first_coefficient] : a) {
      for (const auto& [second, second_coefficient] : b) {
        Monomial both(first.size() + second.size());
        std::ranges::merge(first, second, both.begin());
        product[both] += first_coefficient * second_coefficient;
      }
    }
    return product;
  }

  int number_of(Expr factor) {
    const auto [entry, is_new] = numbers_.emplace(factor, static_cast<int>(factors_.size()));
    if (is_new) factors_.push_back(factor);
    return entry->second;
  }

  ExprMap<int> numbers_;
  std::vector<Expr> factors_;
};

/// For each row, the others that have one of its products.
std::vector<std::vector<int>> neighbours_of(const std::vector<Polynomial>& rows, const Expander& expander) {
  std::map<Monomial, std::vector<int>> holders;
  for (int row = 0; row < static_cast<int>(rows.size()); ++row) {
    for (const auto& term : rows[row]) {
      if (expander.is_nonlinear(term.first)) holders[term.first].push_back(row);
    }
  }
  std::vector<std::vector<int>> neighbours(rows.size());
  for (const auto& [monomial, group] : holders) {
    if (group.size() > most_holders) continue;
    for (const int row : group) std::ranges::remove_copy(group, std::back_inserter(neighbours[row]), row);
  }
  return neighbours;
}

bool shorten(Polynomial& row, const Polynomial& other) {
  for (const int sign : {1, -1}) {
    Polynomial total = plus(row, sign, other);
    if (total.size() >= row.size() || !is_manageable(total)) continue;
    row = std::move(total);
    return true;
  }
  return false;
}

}  // namespace

BoundsProblem with_summed_balances(BoundsProblem problem) {
  Expander expander;
  std::vector<Polynomial> rows;
  std::vector<int> pending;
  for (const Expr residual : problem.residuals) {
    pending.push_back(problem.row_count() - 1 - static_cast<int>(rows.size()));
    rows.push_back(expander.expand(residual).value_or(Polynomial()));
  }
  const std::vector<Polynomial> original = rows;
  const std::vector<std::vector<int>> neighbours = neighbours_of(rows, expander);
  while (!pending.empty()) {
    const int source = pending.back();
    pending.pop_back();
    for (const int row : neighbours[source]) {
      if (shorten(rows[row], rows[source])) pending.push_back(row);
    }
  }
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (rows[row] != original[row]) problem.residuals[row] = expander.factored(rows[row]);
  }
  return problem;
}

}  // namespace settle
