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

/// An equation is mostly one chain of dependent operations, and further chains run in its gaps. They also share the
/// work of following a table.
inline constexpr int register_count = register_width == 4 ? 4 : 2;

// NOLINTBEGIN(bugprone-macro-parentheses): a type
/// The body of a function whose result has `formula` in each register k.
#define SETTLE_BY_REGISTER(Type, formula)                                                      \
  Type result;                                                                                 \
  _Pragma("GCC unroll 4") for (int k = 0; k < register_count; ++k) result.part[k] = (formula); \
  return result
// NOLINTEND(bugprone-macro-parentheses)

/// A condition in each lane.
struct Mask {
  RegisterMask part[register_count];
};

struct Lanes {
  static constexpr int width = register_count * register_width;

  Register part[register_count];

  Lanes() = default;
  // Literals and conditions mix into formulas.
  SETTLE_INLINE Lanes(double value) : Lanes(filled(value)) {}
  SETTLE_INLINE Lanes(const Mask& mask) : Lanes(from(mask)) {}

 private:
  SETTLE_INLINE static Lanes filled(double value) { SETTLE_BY_REGISTER(Lanes, value - Register{}); }
  SETTLE_INLINE static Lanes from(const Mask& mask) {
    SETTLE_BY_REGISTER(Lanes, mask.part[k] ? 1.0 - Register{} : Register{});
  }
};

SETTLE_INLINE Lanes operator+(const Lanes& a, const Lanes& b) { SETTLE_BY_REGISTER(Lanes, a.part[k] + b.part[k]); }
SETTLE_INLINE Lanes operator-(const Lanes& a, const Lanes& b) { SETTLE_BY_REGISTER(Lanes, a.part[k] - b.part[k]); }
SETTLE_INLINE Lanes operator*(const Lanes& a, const Lanes& b) { SETTLE_BY_REGISTER(Lanes, a.part[k] * b.part[k]); }
SETTLE_INLINE Lanes operator/(const Lanes& a, const Lanes& b) { SETTLE_BY_REGISTER(Lanes, a.part[k] / b.part[k]); }
SETTLE_INLINE Lanes operator-(const Lanes& a) { SETTLE_BY_REGISTER(Lanes, -a.part[k]); }
SETTLE_INLINE Lanes square(const Lanes& x) { return x * x; }

SETTLE_INLINE Mask operator<(const Lanes& a, const Lanes& b) { SETTLE_BY_REGISTER(Mask, a.part[k] < b.part[k]); }
SETTLE_INLINE Mask operator<=(const Lanes& a, const Lanes& b) { SETTLE_BY_REGISTER(Mask, a.part[k] <= b.part[k]); }
SETTLE_INLINE Mask operator>(const Lanes& a, const Lanes& b) { return b < a; }
SETTLE_INLINE Mask operator>=(const Lanes& a, const Lanes& b) { return b <= a; }
SETTLE_INLINE Mask equal(const Lanes& a, const Lanes& b) { SETTLE_BY_REGISTER(Mask, a.part[k] == b.part[k]); }

SETTLE_INLINE Mask operator&&(const Mask& a, const Mask& b) { SETTLE_BY_REGISTER(Mask, a.part[k] & b.part[k]); }
SETTLE_INLINE Mask operator||(const Mask& a, const Mask& b) { SETTLE_BY_REGISTER(Mask, a.part[k] | b.part[k]); }
SETTLE_INLINE Mask operator!(const Mask& a) { SETTLE_BY_REGISTER(Mask, ~a.part[k]); }
SETTLE_INLINE Mask operator!(const Lanes& a) { return equal(a, 0.0); }
SETTLE_INLINE Mask operator&&(const Lanes& a, const Lanes& b) { return !(!a || !b); }
SETTLE_INLINE Mask operator||(const Lanes& a, const Lanes& b) { return !(!a && !b); }

SETTLE_INLINE Lanes select(const Mask& condition, const Lanes& then, const Lanes& otherwise) {
  SETTLE_BY_REGISTER(Lanes, condition.part[k] ? then.part[k] : otherwise.part[k]);
}
SETTLE_INLINE Lanes select(const Lanes& condition, const Lanes& then, const Lanes& otherwise) {
  return select(!condition, otherwise, then);
}

/// Does it hold in any lane?
SETTLE_INLINE bool any(const Mask& mask) {
  RegisterMask both = mask.part[0];
#pragma GCC unroll 4
  for (int k = 1; k < register_count; ++k) both |= mask.part[k];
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
  SETTLE_BY_REGISTER(Lanes, register_clamp(x.part[k], low.part[k], high.part[k]));
}
SETTLE_INLINE Lanes sign(const Lanes& x) { return select(x > 0.0, 1.0, select(x < 0.0, -1.0, x)); }

SETTLE_INLINE Register register_abs(Register x) {
  return reinterpret_cast<Register>(reinterpret_cast<RegisterMask>(x) & 0x7fff'ffff'ffff'ffff);
}
SETTLE_INLINE Lanes abs(const Lanes& x) { SETTLE_BY_REGISTER(Lanes, register_abs(x.part[k])); }

SETTLE_INLINE Register register_rough_reciprocal(Register x) {
  const Register largest = 1e300 - Register{};
  return reinterpret_cast<Register>(bits_for_reciprocals - reinterpret_cast<RegisterMask>(x < largest ? x : largest));
}
SETTLE_INLINE Lanes rough_reciprocal(const Lanes& x) {
  SETTLE_BY_REGISTER(Lanes, register_rough_reciprocal(x.part[k]));
}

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
SETTLE_INLINE Lanes sqrt(const Lanes& x) { SETTLE_BY_REGISTER(Lanes, register_sqrt(x.part[k])); }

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
