#pragma once
// One case in each lane of the CPU's vector registers. A file that includes this is compiled once for each set of
// instructions, with -DSETTLE_LANES=baseline, avx2 or avx512. Each set has its own namespace, so that the linker
// never takes one's code for another's.
#include "runtime/number/scalar.h"

namespace settle {
inline namespace SETTLE_LANES {

#if defined(__AVX512F__)
inline constexpr int register_width = 8;
#elif defined(__AVX2__)
inline constexpr int register_width = 4;
#else
inline constexpr int register_width = 2;
#endif

using Register [[gnu::vector_size(register_width * sizeof(double))]] = double;
using RegisterMask = decltype(Register{} < Register{});

/// A condition in each lane.
struct Mask {
  RegisterMask low;
  RegisterMask high;
};

/// Two registers: an equation is mostly one chain of dependent operations, and a second chain runs in its gaps.
struct Lanes {
  static constexpr int width = 2 * register_width;

  Register low;
  Register high;

  Lanes() = default;
  SETTLE_INLINE Lanes(Register first, Register second) : low(first), high(second) {}
  // Literals and conditions mix into formulas.
  SETTLE_INLINE Lanes(double value) : low(value - Register{}), high(low) {}
  SETTLE_INLINE Lanes(const Mask& mask)
      : low(mask.low ? 1.0 - Register{} : Register{}), high(mask.high ? 1.0 - Register{} : Register{}) {}
};

SETTLE_INLINE Lanes operator+(const Lanes& a, const Lanes& b) { return {a.low + b.low, a.high + b.high}; }
SETTLE_INLINE Lanes operator-(const Lanes& a, const Lanes& b) { return {a.low - b.low, a.high - b.high}; }
SETTLE_INLINE Lanes operator*(const Lanes& a, const Lanes& b) { return {a.low * b.low, a.high * b.high}; }
SETTLE_INLINE Lanes operator/(const Lanes& a, const Lanes& b) { return {a.low / b.low, a.high / b.high}; }
SETTLE_INLINE Lanes operator-(const Lanes& a) { return {-a.low, -a.high}; }
SETTLE_INLINE Lanes square(const Lanes& x) { return x * x; }

SETTLE_INLINE Mask operator<(const Lanes& a, const Lanes& b) { return {a.low < b.low, a.high < b.high}; }
SETTLE_INLINE Mask operator<=(const Lanes& a, const Lanes& b) { return {a.low <= b.low, a.high <= b.high}; }
SETTLE_INLINE Mask operator>(const Lanes& a, const Lanes& b) { return b < a; }
SETTLE_INLINE Mask operator>=(const Lanes& a, const Lanes& b) { return b <= a; }
SETTLE_INLINE Mask equal(const Lanes& a, const Lanes& b) { return {a.low == b.low, a.high == b.high}; }

SETTLE_INLINE Mask operator&&(const Mask& a, const Mask& b) { return {a.low & b.low, a.high & b.high}; }
SETTLE_INLINE Mask operator||(const Mask& a, const Mask& b) { return {a.low | b.low, a.high | b.high}; }
SETTLE_INLINE Mask operator!(const Mask& a) { return {~a.low, ~a.high}; }
SETTLE_INLINE Mask operator!(const Lanes& a) { return equal(a, 0.0); }
SETTLE_INLINE Mask operator&&(const Lanes& a, const Lanes& b) { return !(!a || !b); }
SETTLE_INLINE Mask operator||(const Lanes& a, const Lanes& b) { return !(!a && !b); }

SETTLE_INLINE Lanes select(const Mask& condition, const Lanes& then, const Lanes& otherwise) {
  return {condition.low ? then.low : otherwise.low, condition.high ? then.high : otherwise.high};
}
SETTLE_INLINE Lanes select(const Lanes& condition, const Lanes& then, const Lanes& otherwise) {
  return select(!condition, otherwise, then);
}

/// Does it hold in any lane?
SETTLE_INLINE bool any(const Mask& mask) {
  const RegisterMask both = mask.low | mask.high;
#if defined(__AVX2__) && !defined(__AVX512F__)
  return __builtin_ia32_movmskpd256(reinterpret_cast<Register>(both)) != 0;
#else
  auto bits = both[0];
  for (int k = 1; k < register_width; ++k) bits |= both[k];
  return bits != 0;
#endif
}

SETTLE_INLINE Lanes min(const Lanes& a, const Lanes& b) { return select(a < b || !equal(a, a), a, b); }
SETTLE_INLINE Lanes max(const Lanes& a, const Lanes& b) { return select(a > b || !equal(a, a), a, b); }
/// In the form that compilers turn into two instructions.
SETTLE_INLINE Register register_clamp(Register x, Register low, Register high) {
  x = low > x ? low : x;
  return high < x ? high : x;
}
SETTLE_INLINE Lanes clamp(const Lanes& x, const Lanes& low, const Lanes& high) {
  return {register_clamp(x.low, low.low, high.low), register_clamp(x.high, low.high, high.high)};
}
SETTLE_INLINE Lanes sign(const Lanes& x) { return select(x > 0.0, 1.0, select(x < 0.0, -1.0, x)); }

SETTLE_INLINE Register register_abs(Register x) {
  return reinterpret_cast<Register>(reinterpret_cast<RegisterMask>(x) & 0x7fff'ffff'ffff'ffff);
}
SETTLE_INLINE Lanes abs(const Lanes& x) { return {register_abs(x.low), register_abs(x.high)}; }

SETTLE_INLINE Register register_rough_reciprocal(Register x) {
  const Register largest = 1e300 - Register{};
  return reinterpret_cast<Register>(bits_for_reciprocals - reinterpret_cast<RegisterMask>(x < largest ? x : largest));
}
SETTLE_INLINE Lanes rough_reciprocal(const Lanes& x) { return {register_rough_reciprocal(x.low), register_rough_reciprocal(x.high)}; }

// The instruction is spelled out, because <immintrin.h> takes longer to compile than most models.
SETTLE_INLINE Register register_sqrt(Register x) {
#if defined(__AVX__)
  asm("vsqrtpd %1, %0" : "=v"(x) : "v"(x));
#elif defined(__SSE2__)
  asm("sqrtpd %1, %0" : "=x"(x) : "x"(x));
#else
  for (int k = 0; k < register_width; ++k) x[k] = __builtin_sqrt(x[k]);
#endif
  return x;
}
SETTLE_INLINE Lanes sqrt(const Lanes& x) { return {register_sqrt(x.low), register_sqrt(x.high)}; }

[[gnu::pure]] Lanes pow(const Lanes& base, const Lanes& exponent);
[[gnu::pure]] Lanes exp(const Lanes& x);
[[gnu::pure]] Lanes log(const Lanes& x);
[[gnu::pure]] Lanes log10(const Lanes& x);
[[gnu::pure]] Lanes sin(const Lanes& x);
[[gnu::pure]] Lanes cos(const Lanes& x);
[[gnu::pure]] Lanes tan(const Lanes& x);
[[gnu::pure]] Lanes asin(const Lanes& x);
[[gnu::pure]] Lanes acos(const Lanes& x);
[[gnu::pure]] Lanes atan(const Lanes& x);
[[gnu::pure]] Lanes atan2(const Lanes& y, const Lanes& x);
[[gnu::pure]] Lanes sinh(const Lanes& x);
[[gnu::pure]] Lanes cosh(const Lanes& x);
[[gnu::pure]] Lanes tanh(const Lanes& x);
[[gnu::pure]] Lanes floor(const Lanes& x);
[[gnu::pure]] Lanes ceil(const Lanes& x);

}  // namespace SETTLE_LANES
}  // namespace settle
