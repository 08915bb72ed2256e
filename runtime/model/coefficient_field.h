#pragma once
// Exact arithmetic on formulas in parameters, with no big numbers. A formula is known by its value modulo a prime of
// 61 bits, where a literal is the decimal that it stands for and each parameter is a pseudo-random number. So what is
// zero here is zero for all values of the parameters, but for a chance of about its degree in 2e18.
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "runtime/expression/walk.h"

namespace settle::exact {

using Residue = std::uint64_t;

[[nodiscard]] Residue times(Residue a, Residue b);
[[nodiscard]] Residue inverse(Residue a);
/// For a node that is related to no other. It is never 0.
[[nodiscard]] Residue arbitrary(Expr node);

struct Coefficient {
  Residue residue = 0;
  int step = -1;  ///< how it came about; none for a small fraction
};

inline constexpr Coefficient one{1};

class CoefficientField {
 public:
  /// Only one that keeps its steps can give formulas.
  explicit CoefficientField(bool keeps_steps) : keeps_steps_(keeps_steps) {}

  /// `fixed` is made of literals and parameters.
  Coefficient of(Expr fixed, int depth = 0);
  Coefficient add(Coefficient a, Coefficient b);
  Coefficient multiply(Coefficient a, Coefficient b);
  Coefficient negate(Coefficient a);
  /// `a` is not zero.
  Coefficient invert(Coefficient a);

  /// With common factors cancelled.
  [[nodiscard]] Expr formula(Coefficient a);

 private:
  struct Step {
    Op op;  ///< add, multiply, divide for 1/a, or symbol for `leaf`
    Coefficient a;
    Coefficient b;
    Expr leaf = {};
  };
  /// A small fraction times powers of the results of steps.
  struct Product {
    Residue fraction = 1;
    std::map<int, int> powers = {};
  };

  Coefficient record(Residue residue, const Step& step);
  Coefficient leaf(Expr node);
  [[nodiscard]] Product product_of(Coefficient a) const;
  [[nodiscard]] Product factorize(Coefficient result);
  [[nodiscard]] Expr written(const Product& product) const;

  bool keeps_steps_;
  std::vector<Step> steps_;
  ExprMap<Coefficient> known_;
  std::unordered_map<Residue, int> first_step_;
  std::unordered_map<int, Product> products_;
  std::unordered_map<int, Expr> factors_;
};

}  // namespace settle::exact
