#include "runtime/envelope/taylor_shape.h"

#include <algorithm>
#include <map>

#include "runtime/bounds/proof_code.h"
#include "runtime/number/quad.h"

namespace settle::flowpipe {

TaylorShape::TaylorShape(int variable_count, int degree)
    : variable_count_(variable_count), counts_{0, 1}, exponents_{std::vector<int>(variable_count)} {
  std::map<std::vector<int>, int> number_of{{exponents_[0], 0}};
  for (int reached = 0; reached < degree; ++reached) {
    for (int monomial = count_to(reached - 1); monomial < count_to(reached); ++monomial) {
      for (int variable = 0; variable < variable_count; ++variable) {
        std::vector<int> raised = exponents_[monomial];
        ++raised[variable];
        if (number_of.try_emplace(raised, exponents_.size()).second) exponents_.push_back(std::move(raised));
      }
    }
    counts_.push_back(static_cast<int>(exponents_.size()));
  }

  for (int own_degree = 0; own_degree <= degree; ++own_degree) {
    int& pairs = pairs_.emplace_back();
    for (int low = 0; low <= own_degree; ++low)
      pairs += (count_to(low) - count_to(low - 1)) * count_to(own_degree - low);
    for (int monomial = count_to(own_degree - 1); monomial < count_to(own_degree); ++monomial) {
      std::vector<int> powers = exponents_[monomial];
      is_square_.push_back(std::ranges::all_of(powers, [](int power) { return power % 2 == 0; }) ? 1 : 0);
      for (int& power : powers) {
        lowered_.push_back(--power < 0 ? -1 : number_of.at(powers));
        ++power;
      }
      first_products_.push_back(static_cast<int>(products_.size()));
      for (int other = 0; other < count_to(degree - own_degree); ++other) {
        std::ranges::transform(exponents_[monomial], exponents_[other], powers.begin(), std::plus());
        products_.push_back(number_of.at(powers));
      }
    }
  }

  // The highest degree still follows time to the third order, and the lowest two to the last.
  constexpr int full_slices = 3;
  offsets_.push_back(0);
  for (int slice = 0; slice <= last_slice; ++slice) {
    const int dropped = std::max(0, slice - full_slices) * std::max(0, degree - 1);
    constexpr int falling_slices = last_slice - full_slices;
    degrees_.push_back(degree - (dropped + falling_slices - 1) / falling_slices);
    offsets_.push_back(offsets_.back() + count_to(degrees_.back()));
    for (int monomial = 0; monomial < count_to(degrees_.back()); ++monomial)
      sign_masks_.push_back(is_square(monomial) ? -1 : INT64_MAX);
  }

#if defined(__x86_64__)
  if (!quads_use_avx2) return;
#endif
  const std::shared_ptr<const ProofCode> code = proof_code();
  for (const ProductCode& product : code->products) {
    if (product.variable_count == variable_count) generated_[product.degree][product.count - 1] = product.sum;
  }
}

}  // namespace settle::flowpipe
