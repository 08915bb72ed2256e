#pragma once
// exp and log for ordinary arguments, by Taylor series. They look up no table, which makes them several
// times faster in lanes than the C library's, and they are right to about two units in the last place.
#include "runtime/number/lanes.h"
#include "runtime/number/taylor_series.h"

namespace settle {
inline namespace SETTLE_LANES {
namespace series {

inline constexpr double largest_exponent = 700;

// ln 2 in two parts. The first has so few bits that its whole multiples are exact.
inline constexpr double ln2_high = 0x1.62e42feep-1;
inline constexpr double ln2_low = 0x1.a39ef35793c76p-33;
/// Adding it rounds to a whole number, and leaves that number in the lowest bits.
inline constexpr double rounder = 0x1.8p52;

using Bits [[gnu::vector_size(sizeof(Register))]] = unsigned long long;

/// For abs(x) <= largest_exponent.
SETTLE_INLINE Lanes exp(const Lanes& x) {
  const Lanes shifted = x * (1 / (ln2_high + ln2_low)) + rounder;
  const Lanes twos = shifted - rounder;
  const Lanes rest = x - twos * ln2_high - twos * ln2_low;
  const Lanes value = 1.0 + rest * taylor::polynomial<taylor::ExpTerms, 11>(rest);
  const auto doubled = [](Register number, Register times) __attribute__((always_inline)) {
    return reinterpret_cast<Register>(reinterpret_cast<Bits>(number) + (reinterpret_cast<Bits>(times) << 52U));
  };
  SETTLE_BY_REGISTER(Lanes, doubled(value.part[k], shifted.part[k]));
}

/// Divides a positive, normal `x` by the power of two that brings it between sqrt(1/2) and sqrt(2). Gives the power.
SETTLE_INLINE Register take_out_twos(Register& x) {
  constexpr auto one = __builtin_bit_cast(unsigned long long, 1.0);
  constexpr auto root_of_half = __builtin_bit_cast(unsigned long long, 0.70710678118654757);
  const Bits exponent = (reinterpret_cast<Bits>(x) + (one - root_of_half)) >> 52U;
  x = reinterpret_cast<Register>(reinterpret_cast<Bits>(x) - (exponent << 52U) + one);
  return reinterpret_cast<Register>(exponent + __builtin_bit_cast(unsigned long long, rounder)) - (rounder + 1023);
}

SETTLE_INLINE Lanes take_out_twos(Lanes& x) { SETTLE_BY_REGISTER(Lanes, take_out_twos(x.part[k])); }

/// For positive, normal x: log(x) = 2 atanh((x - 1)/(x + 1)).
SETTLE_INLINE Lanes log(Lanes x) {
  const Lanes twos = take_out_twos(x);
  const Lanes ratio = (x - 1.0) / (x + 1.0);
  const Lanes squared = square(ratio);
  return twos * (ln2_high + ln2_low) + ratio * (2.0 + squared * taylor::polynomial<taylor::AtanhTerms, 8>(squared));
}

}  // namespace series
}  // namespace SETTLE_LANES
}  // namespace settle
