#pragma once
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "runtime/bounds/formula_code.h"

namespace settle::flowpipe {

/// Which terms a Taylor model keeps, and where. Its variables run from -1 to 1, and the time within a step from 0 to 1.
/// Each power of time has a slice of coefficients, ordered by degree; higher powers keep fewer degrees.
class TaylorShape {
 public:
  static constexpr int last_slice = 8;
  static constexpr int most_degree = 10;

  TaylorShape(int variable_count, int degree);

  [[nodiscard]] int variable_count() const { return variable_count_; }
  [[nodiscard]] int degree_in(int slice) const { return degrees_[slice]; }
  /// Where a slice begins. The one after the last gives the size.
  [[nodiscard]] int offset_of(int slice) const { return offsets_[slice]; }
  /// The number of monomials up to that degree, which may be -1. Monomial 1 + v is variable v.
  [[nodiscard]] int count_to(int degree) const { return counts_[degree + 1]; }
  /// The number of pairs of monomials whose product has at most that degree.
  [[nodiscard]] int pairs_to(int degree) const { return pairs_[degree]; }
  [[nodiscard]] int exponent(int monomial, int variable) const { return exponents_[monomial][variable]; }
  /// With one factor of `variable` less.
  [[nodiscard]] int lowered(int monomial, int variable) const {
    return lowered_[monomial * variable_count_ + variable];
  }
  [[nodiscard]] bool is_square(int monomial) const { return is_square_[monomial] != 0; }
  /// Its product with each monomial, as far as the degree allows.
  [[nodiscard]] const int* products_of(int monomial) const { return &products_[first_products_[monomial]]; }
  /// For each coefficient, the bits that count towards the upper bound of its term: a square's keeps its sign.
  [[nodiscard]] const std::int64_t* sign_masks() const { return sign_masks_.data(); }

  using GeneratedSum = decltype(ProductCode::sum);
  /// The model's own code for a sum of `count` products of that degree, or null.
  [[nodiscard]] GeneratedSum generated_sum(int degree, std::size_t count) const {
    return generated_[degree][count - 1];
  }

 private:
  int variable_count_;
  std::vector<int> degrees_;
  std::vector<int> offsets_;
  std::vector<int> counts_;
  std::vector<int> pairs_;
  std::vector<std::vector<int>> exponents_;
  std::vector<int> lowered_;
  std::vector<char> is_square_;
  std::vector<int> products_;
  std::vector<int> first_products_;
  std::vector<std::int64_t> sign_masks_;
  std::array<std::array<GeneratedSum, last_slice + 1>, most_degree + 1> generated_ = {};
};

}  // namespace settle::flowpipe
