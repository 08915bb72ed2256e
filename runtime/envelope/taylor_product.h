#pragma once
// The innermost loop of Taylor arithmetic: one slice of a product, four coefficients at a time.
#include <array>

#include "runtime/bounds/formula_code.h"
#include "runtime/number/quad.h"

namespace settle::flowpipe {

/// What the products of a low monomial with the partners from `first` on add to their targets. Both orders of a pair
/// have the same target, so they are added up first.
template <int count>
SETTLE_INLINE Quad products_with(const Factors* factors, int low, int first) {
  Quad one_way = factors[0].x[low] * Quad::at(factors[0].y + first);
  Quad other_way = factors[0].y[low] * Quad::at(factors[0].x + first);
#pragma GCC unroll 16
  for (int k = 1; k < count; ++k) {
    one_way = one_way + factors[k].x[low] * Quad::at(factors[k].y + first);
    other_way = other_way + factors[k].y[low] * Quad::at(factors[k].x + first);
  }
  return one_way + other_way;
}

template <int count>
SETTLE_INLINE double product_of_terms(const Factors* factors, int of_x, int of_y) {
  double sum = factors[0].x[of_x] * factors[0].y[of_y];
#pragma GCC unroll 16
  for (int k = 1; k < count; ++k) sum += factors[k].x[of_x] * factors[k].y[of_y];
  return sum;
}

/// The constant terms times all others. These products need no table, and they set every coefficient of the result.
template <int count>
SETTLE_INLINE void begin_product(const Factors* factors, int size, double* __restrict result) {
  if (size < Quad::size) {
    for (int k = 1; k < size; ++k)
      result[k] = product_of_terms<count>(factors, 0, k) + product_of_terms<count>(factors, k, 0);
  } else {
    for (int k = 1; k + Quad::size < size; k += Quad::size) products_with<count>(factors, 0, k).store(result + k);
    products_with<count>(factors, 0, size - Quad::size).store(result + size - Quad::size);
  }
  result[0] = product_of_terms<count>(factors, 0, 0);
}

/// A monomial times itself, and times the later ones up to `end`.
template <int count>
SETTLE_INLINE void add_products(const Factors* factors, int low, int end, const int* targets,
                                double* __restrict result) {
  result[targets[low]] += product_of_terms<count>(factors, low, low);
  int next = low + 1;
  for (; next + Quad::size <= end; next += Quad::size) {
    const Quad products = products_with<count>(factors, low, next);
#pragma GCC unroll 4
    for (int lane = 0; lane < Quad::size; ++lane) result[targets[next + lane]] += products.lanes[lane];
  }
  if (next == end) return;
  // The last quad reaches back, so that nothing is read beyond a slice. One that gets here has a quad at least.
  const int first = end < Quad::size ? 0 : end - Quad::size;
  const Quad products = products_with<count>(factors, low, first);
#pragma GCC unroll 4
  for (int lane = 1; lane < Quad::size; ++lane) {
    if (first + lane >= next && first + lane < end) result[targets[first + lane]] += products.lanes[lane];
  }
}

/// The same where the compiler knows the sizes. The later monomials' products go to the coefficients `targets`, and
/// that of `low` with itself to `square`.
template <int count, int low, int square, int... targets>
SETTLE_INLINE void add_products(const Factors* factors, double* __restrict result) {
  constexpr int end = low + 1 + sizeof...(targets);
  static constexpr std::array<int, end> all = [] {
    std::array<int, end> list{};
    int next = low;
    for (const int target : {square, targets...}) list[next++] = target;
    return list;
  }();
  add_products<count>(factors, low, end, all.data(), result);
}

/// The code of a generated product, which has `variable_count`, `degree` and a function `multiply`.
template <class Product, int count>
#if defined(__x86_64__)
inline constexpr ProductCode code_of_product{Product::variable_count, Product::degree, count,
                                             run_with_avx2<Product::template multiply<count>, const Factors*, double*>};
#else
inline constexpr ProductCode code_of_product{
    Product::variable_count, Product::degree, count,
    run_on_any_cpu<Product::template multiply<count>, const Factors*, double*>};
#endif

}  // namespace settle::flowpipe
