#include "runtime/envelope/taylor_range.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace settle::flowpipe {
namespace {

using Polynomial = std::vector<double>;

using Powers = std::array<double, TaylorShape::most_degree + 1>;

constexpr Powers powers_of(double base) {
  Powers powers{1};
  for (std::size_t k = 1; k < powers.size(); ++k) powers[k] = powers[k - 1] * base;
  return powers;
}

/// middle + stretch*x, as the powers of both.
struct Substitution {
  Powers shifts;
  Powers stretches;
};

constexpr std::array<Substitution, 2> to_halves{{{powers_of(-0.5), powers_of(0.5)}, {powers_of(0.5), powers_of(0.5)}}};
constexpr std::array<Substitution, 2> to_ends{{{powers_of(-1), powers_of(0)}, {powers_of(1), powers_of(0)}}};

constexpr auto binomials = [] {
  std::array<Powers, TaylorShape::most_degree + 1> triangle{};
  for (std::size_t row = 0; row < triangle.size(); ++row) {
    triangle[row][0] = 1;
    for (std::size_t k = 1; k <= row; ++k) triangle[row][k] = triangle[row - 1][k - 1] + triangle[row - 1][k];
  }
  return triangle;
}();

/// Branch and bound for the least value of a polynomial. Each part is stretched to fill the whole box again.
class Minimizer {
 public:
  Minimizer(const TaylorShape& shape, const Polynomial& polynomial) : shape_(shape) {
    double norm = 0;
    for (const double coefficient : polynomial) norm += std::abs(coefficient);
    // No substitution makes the norm grow, so this covers the rounding of any one of them, and of a bound.
    rounding_ = static_cast<double>(polynomial.size() + 40) * 0x1p-51 * norm;
    tolerance_ = 1e-3 * (norm - std::abs(polynomial[0]));
    add(polynomial, rounding_);
  }

  double lower_bound() && {
    constexpr int most_splits = 60;
    for (int split = 0;; ++split) {
      const auto lowest = std::ranges::min_element(parts_, {}, &Part::bound);
      if (split == most_splits || lowest->variable < 0 || lowest->bound >= reached_ - tolerance_) return lowest->bound;
      const Part part = std::move(*lowest);
      parts_.erase(lowest);
      for (const Substitution& half : to_halves)
        add(substituted(part.polynomial, part.variable, half), part.error + rounding_);
    }
  }

 private:
  struct Part {
    Polynomial polynomial;
    double error;
    double bound;
    int variable;  ///< the one to split, if any is left
  };

  [[nodiscard]] Polynomial substituted(const Polynomial& polynomial, int variable, const Substitution& by) const {
    const auto& [shifts, stretches] = by;
    Polynomial result(polynomial.size());
    for (std::size_t monomial = 0; monomial < polynomial.size(); ++monomial) {
      if (polynomial[monomial] == 0) continue;
      int target = static_cast<int>(monomial);
      const int exponent = shape_.exponent(target, variable);
      for (int left = exponent; left >= 0; --left) {
        result[target] +=
            polynomial[monomial] * (binomials[exponent][left] * shifts[exponent - left] * stretches[left]);
        target = shape_.lowered(target, variable);
      }
    }
    return result;
  }

  /// For each variable, how far the slope can be from that at the centre.
  [[nodiscard]] std::vector<double> slope_spreads(const Polynomial& polynomial) const {
    std::vector<double> spreads(shape_.variable_count());
    for (int monomial = shape_.variable_count() + 1; monomial < std::ssize(polynomial); ++monomial) {
      if (polynomial[monomial] == 0) continue;
      for (int v = 0; v < shape_.variable_count(); ++v)
        spreads[v] += shape_.exponent(monomial, v) * std::abs(polynomial[monomial]);
    }
    return spreads;
  }

  void add(Polynomial polynomial, double error) {
    std::vector<double> spreads;
    for (bool has_fixed = true; has_fixed;) {
      has_fixed = false;
      spreads = slope_spreads(polynomial);
      slopes_.assign(polynomial.begin() + 1, polynomial.begin() + 1 + shape_.variable_count());
      for (int v = 0; v < shape_.variable_count(); ++v) {
        const double slope = slopes_[v];
        if (!(std::abs(slope) > safely_above(spreads[v]))) continue;
        polynomial = substituted(polynomial, v, to_ends[slope > 0 ? 0 : 1]);
        error += rounding_;
        has_fixed = true;
      }
    }
    double bound = polynomial[0] - error;
    for (int monomial = 1; monomial < std::ssize(polynomial); ++monomial) {
      if (!shape_.is_square(monomial) || polynomial[monomial] < 0) bound -= std::abs(polynomial[monomial]);
    }
    reached_ = std::min(reached_, polynomial[0]);
    const auto widest = std::ranges::max_element(spreads);
    const int variable = widest == spreads.end() || *widest == 0 ? -1 : static_cast<int>(widest - spreads.begin());
    parts_.push_back({std::move(polynomial), error, bound, variable});
  }

  const TaylorShape& shape_;
  double rounding_;
  double tolerance_;
  double reached_ = Interval::infinity;
  std::vector<Part> parts_;
  std::vector<double> slopes_;  ///< at the centre, before any variable is fixed
};

}  // namespace

Interval tight_range(const TaylorArithmetic& arithmetic, const TaylorModel& x) {
  const Interval rough = arithmetic.rough_range(x);
  if (!rough.is_bounded() || rough.is_point()) return rough;
  Polynomial polynomial(x.coefficients.begin(), x.coefficients.begin() + arithmetic.shape().offset_of(1));
  const double low = Minimizer(arithmetic.shape(), polynomial).lower_bound();
  for (double& coefficient : polynomial) coefficient = -coefficient;
  const double high = -Minimizer(arithmetic.shape(), polynomial).lower_bound();
  return intersection(rough, Interval::enclosing(low, high) + arithmetic.rough_range(x, 1));
}

}  // namespace settle::flowpipe
