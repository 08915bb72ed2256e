#include "runtime/envelope/stiff_series.h"

#include <cmath>
#include <utility>

namespace settle::flowpipe {
namespace {

/// Of the first missing term in the jump. Its sign keeps the equations regular for every rate of decay.
double weight_in_jump(int last_slice) { return (last_slice % 2 == 0 ? -1.0 : 1.0) / (last_slice + 1); }

}  // namespace

bool StiffSeries::prepare(const RealMatrix& slopes, int count) {
  groups_.clear();
  int first_monomial = 0;
  for (int last = TaylorShape::last_slice; last >= 0; --last) {
    const int end_monomial = shape_.count_to(shape_.degree_in(last));
    if (end_monomial == first_monomial) continue;
    auto pattern = std::make_unique<Pattern>(Pattern{.size = (last + 1) * count});
    std::vector<double> values;
    // The rows of slice k say that it is the integral of the rates' slice before it. Slice 0 looks to the last.
    for (int slice = 0; slice <= last; ++slice) {
      const int source = slice == 0 ? last : slice - 1;
      const double weight = slice == 0 ? weight_in_jump(last) : -1.0 / slice;
      for (int row = 0; row < count; ++row) {
        pattern->entries.push_back({slice * count + row, slice * count + row});
        values.push_back(1);
        for (int column = 0; column < count; ++column) {
          if (slopes(row, column) == 0) continue;
          pattern->entries.push_back({slice * count + row, source * count + column});
          values.push_back(weight * slopes(row, column));
        }
      }
    }
    Lu lu(*pattern);
    if (!lu.factor(values)) return false;
    groups_.push_back(
        {last, std::exchange(first_monomial, end_monomial), end_monomial, std::move(pattern), std::move(lu)});
  }
  return true;
}

Radii StiffSeries::correct(std::span<const TaylorModel> present, std::span<const TaylorModel> rates,
                           std::span<TaylorModel* const> polynomials) const {
  const std::size_t count = polynomials.size();
  Radii sizes(count);
  for (const Group& group : groups_) {
    std::vector<double> misses(group.pattern->size);
    for (int monomial = group.first_monomial; monomial < group.end_monomial; ++monomial) {
      const auto term = [&](auto& model, int slice) -> auto& {
        return model.coefficients[shape_.offset_of(slice) + monomial];
      };
      for (std::size_t k = 0; k < count; ++k) {
        misses[k] = term(present[k], 0) - term(*polynomials[k], 0) -
                    weight_in_jump(group.last_slice) * term(rates[k], group.last_slice);
        for (int slice = 1; slice <= group.last_slice; ++slice)
          misses[slice * count + k] = term(rates[k], slice - 1) / slice - term(*polynomials[k], slice);
      }
      group.lu.solve(misses);
      for (int slice = 0; slice <= group.last_slice; ++slice) {
        for (std::size_t k = 0; k < count; ++k) {
          term(*polynomials[k], slice) += misses[slice * count + k];
          sizes[k] += std::abs(misses[slice * count + k]);
        }
      }
    }
  }
  return sizes;
}

}  // namespace settle::flowpipe
