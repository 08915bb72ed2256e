#include "runtime/lower/closed_form.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <map>

#include "runtime/expression/walk.h"

namespace settle {
namespace {

/// The exponent of each unknown.
using Powers = std::array<double, most_unknowns_in_closed_form>;
/// Each monomial's coefficient, which is free of the unknowns.
using Terms = std::map<Powers, Expr>;
using Rows = std::vector<std::vector<Expr>>;

constexpr Powers no_powers{};
constexpr std::size_t most_terms = 16;

Powers shifted(Powers powers, double times, const Powers& shift) {
  for (std::size_t k = 0; k < powers.size(); ++k) powers[k] += times * shift[k];
  return powers;
}

void add_product(Terms& total, const Terms& a, const Terms& b) {
  for (const auto& [powers, coefficient] : a) {
    for (const auto& [other_powers, other] : b) {
      Expr& entry = total.try_emplace(shifted(powers, 1, other_powers), 0.0).first->second;
      entry = entry + coefficient * other;
    }
  }
}

std::optional<Terms> raised(const Terms& base, Expr exponent) {
  if (base.size() != 1 || !exponent.is_constant() || !std::isfinite(exponent.value())) return std::nullopt;
  const auto& [powers, coefficient] = *base.begin();
  return Terms{{shifted(no_powers, exponent.value(), powers), pow(coefficient, exponent)}};
}

std::optional<Terms> expand_node(Expr node, const ExprMap<Terms>& varying) {
  const auto terms = [&](Expr x) { return varying.contains(x) ? varying.at(x) : Terms{{no_powers, x}}; };
  Terms total;
  switch (node.op()) {
    case Op::add:
    case Op::sum:
      for (const Expr term : node.arguments()) add_product(total, terms(term), terms(1));
      return total;
    case Op::subtract: total = terms(node[0]); [[fallthrough]];
    case Op::negate: add_product(total, terms(node.arguments().back()), terms(-1)); return total;
    case Op::square:
    case Op::multiply: add_product(total, terms(node[0]), terms(node.arguments().back())); return total;
    case Op::divide: {
      const Terms divisor = terms(node[1]);
      if (divisor.size() != 1) return std::nullopt;
      for (const auto& [powers, coefficient] : terms(node[0])) {
        if (!total.emplace(shifted(powers, -1, divisor.begin()->first), coefficient / divisor.begin()->second).second) {
          return std::nullopt;
        }
      }
      return total;
    }
    case Op::sqrt: return raised(terms(node[0]), 0.5);
    case Op::power: return raised(terms(node[0]), node[1]);
    default: return std::nullopt;
  }
}

/// Nothing if it is no short sum of monomials.
std::optional<Terms> expand(Expr residual, std::span<const Unknown> unknowns) {
  ExprMap<Terms> varying;
  for (std::size_t k = 0; k < unknowns.size(); ++k) {
    Powers powers{};
    powers[k] = 1;
    varying[unknowns[k].atom] = {{powers, 1.0}};
  }
  const auto varies = [&](Expr node) { return varying.contains(node); };
  for (const Expr node : post_order({&residual, 1}, is_atom)) {
    if (is_atom(node) || std::ranges::none_of(node.arguments(), varies)) continue;
    std::optional<Terms> terms = expand_node(node, varying);
    if (!terms || terms->size() > most_terms) return std::nullopt;
    varying.emplace(node, std::move(*terms));
  }
  if (!varies(residual)) return std::nullopt;
  return varying.at(residual);
}

bool is_linear(const Terms& terms) {
  return std::ranges::all_of(terms, [](const auto& term) {
    const auto ones = std::ranges::count(term.first, 1.0);
    return ones <= 1 && ones + std::ranges::count(term.first, 0.0) == std::ssize(term.first);
  });
}

/// Expands by rows, and works out each minor once.
class Determinant {
 public:
  explicit Determinant(const Rows& rows) {
    std::vector<Minor> minors(std::size_t{1} << rows.size());
    minors[0] = {1, 1, 1};
    for (unsigned columns = 1; columns < minors.size(); ++columns) {
      const std::vector<Expr>& row = rows[rows.size() - std::popcount(columns)];
      Minor& minor = minors[columns];
      for (unsigned k = 0; k < row.size(); ++k) {
        const unsigned bit = 1U << k;
        const Minor& rest = minors[columns ^ bit];
        if ((columns & bit) == 0 || row[k].is(0) || rest.products == 0) continue;
        const Expr product = row[k] * rest.value;
        minor.value = std::popcount(columns & (bit - 1)) % 2 == 0 ? minor.value + product : minor.value - product;
        minor.size = minor.size + abs(row[k]) * rest.size;
        minor.products += rest.products;
      }
    }
    whole_ = minors.back();
  }

  [[nodiscard]] Expr value() const { return whole_.value; }
  /// Cancellation leaves it about nine digits.
  [[nodiscard]] Expr is_accurate() const { return whole_.products == 1 ? 1 : abs(whole_.value) > 1e-6 * whole_.size; }

 private:
  struct Minor {
    Expr value = 0;
    Expr size = 0;  ///< the sum of its products without their signs
    int products = 0;
  };

  Minor whole_;
};

/// The numerator of Cramer's rule.
Determinant with_column(Rows rows, std::size_t column, std::span<const Expr> entries) {
  for (std::size_t k = 0; k < rows.size(); ++k) rows[k][column] = entries[k];
  return Determinant(rows);
}

/// Looks for a monomial to divide each equation by, such that few and independent monomials remain.
class FullRankSearch {
 public:
  explicit FullRankSearch(std::vector<Terms> equations) : equations_(std::move(equations)), divisors_(size()) {
    // Long equations leave the least choice.
    std::ranges::stable_sort(equations_, std::greater<>(), [](const Terms& terms) { return terms.size(); });
  }

  std::optional<ClosedForm> solve(std::span<const Unknown> unknowns) {
    if (!divide_from(0)) return std::nullopt;
    ClosedForm form{.values = {}, .requirement = 1};
    const std::vector<Expr> monomials = solve_for_monomials(form.requirement);
    for (std::size_t k = 0; k < size(); ++k) {
      form.values.push_back(unknown_from(monomials, k));
      if (unknowns[k].min.value() > 0 || !may_hide_zero(k)) continue;
      if (!unknowns[k].start.exists() || unknowns[k].start.is(0)) return std::nullopt;
      form.may_have_root_at_zero = true;
      form.requirement = form.requirement && form.values[k] < 2 * unknowns[k].start;
    }
    if (form.requirement.is_constant() && form.requirement.value() != 1) return std::nullopt;
    return form;
  }

 private:
  [[nodiscard]] std::size_t size() const { return equations_.size(); }

  /// An equation was divided by the unknown, and none says that a monomial with it is a constant.
  [[nodiscard]] bool may_hide_zero(std::size_t unknown) const {
    const auto rules_out_zero = [&](const Terms& terms) {
      return terms.size() == 2 && terms.contains(no_powers) &&
             std::ranges::any_of(terms, [&](const auto& term) { return term.first[unknown] != 0; });
    };
    return std::ranges::any_of(divisors_, [&](const Powers& powers) { return powers[unknown] > 0; }) &&
           std::ranges::none_of(equations_, rules_out_zero);
  }

  bool divide_from(std::size_t row) {
    if (row == size()) return monomials_.size() == size() + 1 && Determinant(exponents()).is_accurate().value() == 1;
    const std::size_t count = monomials_.size();
    for (const Powers& divisor : divisors_for(equations_[row])) {
      if (--tries_left_ < 0) return false;
      divisors_[row] = divisor;
      for (const auto& term : equations_[row]) {
        const Powers powers = shifted(term.first, -1, divisor);
        if (place_of(powers) == monomials_.size()) monomials_.push_back(powers);
      }
      if (monomials_.size() <= size() + 1 && divide_from(row + 1)) return true;
      monomials_.resize(count);
    }
    return false;
  }

  /// 1, then whatever turns one of the terms into a monomial that is there already.
  [[nodiscard]] std::vector<Powers> divisors_for(const Terms& terms) const {
    std::vector<Powers> divisors{no_powers};
    for (const Powers& monomial : monomials_) {
      for (const auto& term : terms) {
        const Powers divisor = shifted(term.first, -1, monomial);
        if (std::ranges::count(divisors, divisor) == 0) divisors.push_back(divisor);
      }
    }
    // Equations that keep their constant come first: some must, or the monomials are all zero.
    std::ranges::stable_partition(divisors, [&](const Powers& divisor) {
      return terms.contains(divisor) || (divisor == no_powers && monomials_.size() > 1);
    });
    return divisors;
  }

  [[nodiscard]] std::size_t place_of(const Powers& powers) const {
    return static_cast<std::size_t>(std::ranges::find(monomials_, powers) - monomials_.begin());
  }

  [[nodiscard]] Rows exponents() const {
    Rows rows;
    for (const Powers& powers : std::span(monomials_).subspan(1)) {
      rows.emplace_back(powers.begin(), powers.begin() + std::ssize(equations_));
    }
    return rows;
  }

  std::vector<Expr> solve_for_monomials(Expr& requirement) const {
    Rows coefficients(size(), std::vector<Expr>(size(), 0.0));
    std::vector<Expr> right(size(), 0.0);
    for (std::size_t row = 0; row < size(); ++row) {
      for (const auto& [powers, coefficient] : equations_[row]) {
        const std::size_t place = place_of(shifted(powers, -1, divisors_[row]));
        Expr& entry = place == 0 ? right[row] : coefficients[row][place - 1];
        entry = place == 0 ? entry - coefficient : entry + coefficient;
      }
    }
    const Determinant denominator(coefficients);
    requirement = requirement && denominator.is_accurate();
    std::vector<Expr> values;
    for (std::size_t k = 0; k < size(); ++k) {
      const Determinant numerator = with_column(coefficients, k, right);
      values.push_back(numerator.value() / denominator.value());
      requirement = requirement && numerator.is_accurate() && values[k] > 0 && values[k] < 1e300;
    }
    return values;
  }

  /// One row of exp(B^-1 log U).
  [[nodiscard]] Expr unknown_from(std::span<const Expr> monomials, std::size_t unknown) const {
    const Rows rows = exponents();
    const double determinant = Determinant(rows).value().value();
    std::vector<Expr> logarithms;
    Expr last_factor;
    for (std::size_t k = 0; k < size(); ++k) {
      std::vector<Expr> unit(size(), 0.0);
      unit[k] = 1;
      const double power = with_column(rows, unknown, unit).value().value() / determinant;
      if (power == 0) continue;
      logarithms.push_back(power * log(monomials[k]));
      last_factor = pow(monomials[k], Expr(power));
    }
    return logarithms.size() == 1 ? last_factor : exp(sum(logarithms));
  }

  std::vector<Terms> equations_;
  std::vector<Powers> divisors_;
  std::vector<Powers> monomials_{no_powers};
  int tries_left_ = 1000;
};

}  // namespace

std::optional<ClosedForm> closed_form_of(const FlatModel& model, const EquationSystem& block) {
  const auto suits = [&](const Unknown& unknown) {
    if (unknown.discrete || !unknown.min.exists() || !unknown.min.is_constant()) return false;
    const Declaration& declaration = model.declaration_of(symbol_under(unknown.atom));
    return unknown.min.value() >= 0 && declaration.method == LoopMethod::automatic &&
           declaration.tearing != Tearing::always;
  };
  const std::size_t size = block.unknowns.size();
  if (size > most_unknowns_in_closed_form || !std::ranges::all_of(block.unknowns, suits)) return std::nullopt;
  std::vector<Terms> equations;
  for (const Equation& equation : block.equations) {
    std::optional<Terms> terms = expand(equation.residual(), block.unknowns);
    if (!terms) return std::nullopt;
    std::erase_if(*terms, [](const auto& term) { return term.second.is(0); });
    if (terms->size() < 2 || terms->size() > size + 1) return std::nullopt;
    equations.push_back(std::move(*terms));
  }
  if (std::ranges::all_of(equations, is_linear)) return std::nullopt;
  return FullRankSearch(std::move(equations)).solve(block.unknowns);
}

}  // namespace settle
