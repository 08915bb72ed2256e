#pragma once
// Four doubles at a time, for the inner loops of the proofs.
//
// A kernel is a function that is always inlined, and `run_in_quads` compiles it twice: with AVX2, and for any CPU. Only
// that one caller has the wide instructions, so they reach no function that other files share. Neither copy fuses a
// multiplication with an addition, and so both give the same bits.
#include <cstdint>

#include "runtime/number/scalar.h"

namespace settle {

struct Quad {
  static constexpr int size = 4;
  using Vector [[gnu::vector_size(size * sizeof(double))]] = double;
  using Bits [[gnu::vector_size(size * sizeof(double))]] = std::int64_t;

  Vector lanes = {};

  /// `numbers` need no alignment.
  template <class Number>
  SETTLE_INLINE static Quad at(const Number* numbers) {
    static_assert(sizeof(Number) == sizeof(double));
    Quad quad;
    __builtin_memcpy(&quad.lanes, numbers, sizeof(Vector));
    return quad;
  }
  SETTLE_INLINE void store(double* numbers) const { __builtin_memcpy(numbers, &lanes, sizeof(Vector)); }
  [[nodiscard]] SETTLE_INLINE double sum() const { return (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]); }
};

SETTLE_INLINE Quad operator+(const Quad& a, const Quad& b) { return {a.lanes + b.lanes}; }
SETTLE_INLINE Quad operator-(const Quad& a, const Quad& b) { return {a.lanes - b.lanes}; }
SETTLE_INLINE Quad operator*(const Quad& a, const Quad& b) { return {a.lanes * b.lanes}; }
SETTLE_INLINE Quad operator*(double a, const Quad& b) { return {a * b.lanes}; }
SETTLE_INLINE Quad operator-(const Quad& x) { return {-x.lanes}; }
SETTLE_INLINE Quad operator&(const Quad& a, const Quad& b) {
  return {
      reinterpret_cast<Quad::Vector>(reinterpret_cast<Quad::Bits>(a.lanes) & reinterpret_cast<Quad::Bits>(b.lanes))};
}
SETTLE_INLINE Quad abs(const Quad& x) {
  return {reinterpret_cast<Quad::Vector>(reinterpret_cast<Quad::Bits>(x.lanes) & INT64_MAX)};
}
/// All bits are set in the lanes where it holds.
SETTLE_INLINE Quad operator>(const Quad& a, const Quad& b) {
  return {reinterpret_cast<Quad::Vector>(a.lanes > b.lanes)};
}

/// Set at the start, if the CPU has AVX2 and SETTLE_INSTRUCTIONS allows it.
extern bool quads_use_avx2;

template <auto kernel, class... Arguments>
[[gnu::noinline]] auto run_on_any_cpu(Arguments... arguments) -> decltype(kernel(arguments...)) {
  return kernel(arguments...);
}

#if defined(__x86_64__)
template <auto kernel, class... Arguments>
[[gnu::target("avx2"), gnu::noinline]] auto run_with_avx2(Arguments... arguments) -> decltype(kernel(arguments...)) {
  return kernel(arguments...);
}
#endif

template <auto kernel, class... Arguments>
SETTLE_INLINE auto run_in_quads(Arguments... arguments) {
#if defined(__x86_64__)
  if (quads_use_avx2) return run_with_avx2<kernel>(arguments...);
#endif
  return run_on_any_cpu<kernel>(arguments...);
}

/// Kernels that several engines use.
namespace quads {

SETTLE_INLINE double sum_of_sizes(const double* numbers, int count) {
  Quad even;
  Quad odd;
  int k = 0;
  for (; k + 2 * Quad::size <= count; k += 2 * Quad::size) {
    even = even + abs(Quad::at(numbers + k));
    odd = odd + abs(Quad::at(numbers + k + Quad::size));
  }
  if (k + Quad::size <= count) {
    even = even + abs(Quad::at(numbers + k));
    k += Quad::size;
  }
  double sum = k == 0 ? 0 : (even + odd).sum();
  for (; k < count; ++k) sum += abs(numbers[k]);
  return sum;
}

SETTLE_INLINE double dot_product(const double* x, const double* y, int count) {
  Quad even;
  Quad odd;
  int k = 0;
  for (; k + 2 * Quad::size <= count; k += 2 * Quad::size) {
    even = even + Quad::at(x + k) * Quad::at(y + k);
    odd = odd + Quad::at(x + k + Quad::size) * Quad::at(y + k + Quad::size);
  }
  double sum = (even + odd).sum();
  for (; k < count; ++k) sum += x[k] * y[k];
  return sum;
}

/// result = a*x + b*y. The result may be an operand.
SETTLE_INLINE void add_multiples(double a, const double* x, double b, const double* y, double* result, int count) {
  int k = 0;
  for (; k + Quad::size <= count; k += Quad::size) (a * Quad::at(x + k) + b * Quad::at(y + k)).store(result + k);
  for (; k < count; ++k) result[k] = a * x[k] + b * y[k];
}

/// result = a*x. The result may be the operand.
SETTLE_INLINE void multiple(double a, const double* x, double* result, int count) {
  int k = 0;
  for (; k + Quad::size <= count; k += Quad::size) (a * Quad::at(x + k)).store(result + k);
  for (; k < count; ++k) result[k] = a * x[k];
}

/// It is quickest where the answer is no.
SETTLE_INLINE bool are_zero(const double* numbers, int count) {
  constexpr int block = 32;
  if (count > 0 && numbers[0] != 0) return false;
  for (int k = 0; k < count; k += block) {
    if (sum_of_sizes(numbers + k, count - k < block ? count - k : block) != 0) return false;
  }
  return true;
}

}  // namespace quads
}  // namespace settle
