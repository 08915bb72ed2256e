// Part of runtime/number/lanes.h
// The elementary functions in lanes: by series where the arguments are ordinary, else from glibc's vector library, and
// lane by lane where there is none.
#include <climits>  // brings in the C library's version

#include "runtime/kernel/lanes/series.h"

#if defined(__x86_64__) && defined(__GLIBC__) && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 235

#if defined(__AVX512F__)
#define SETTLE_VECTOR_ABI "_ZGVeN8"
#elif defined(__AVX2__)
#define SETTLE_VECTOR_ABI "_ZGVdN4"
#else
#define SETTLE_VECTOR_ABI "_ZGVbN2"
#endif

#define SETTLE_UNARY(name, function)                                          \
  Register vector_##function(Register) asm(SETTLE_VECTOR_ABI "v_" #function); \
  Lanes name(const Lanes& x) { SETTLE_BY_REGISTER(Lanes, vector_##function(x.part[k])); }

#define SETTLE_BINARY(name, function)                                                    \
  Register vector_##function(Register, Register) asm(SETTLE_VECTOR_ABI "vv_" #function); \
  Lanes name(const Lanes& a, const Lanes& b) { SETTLE_BY_REGISTER(Lanes, vector_##function(a.part[k], b.part[k])); }

#else

#define SETTLE_UNARY(name, function)                                              \
  Lanes name(const Lanes& x) {                                                    \
    return each_lane(x, x, [](double a, double) { return settle::function(a); }); \
  }

#define SETTLE_BINARY(name, function)                                                  \
  Lanes name(const Lanes& x, const Lanes& y) {                                         \
    return each_lane(x, y, [](double a, double b) { return settle::function(a, b); }); \
  }

#endif

namespace settle {
inline namespace SETTLE_LANES {
namespace {

template <class Function>
Lanes each_lane(const Lanes& a, const Lanes& b, Function function) {
  Lanes result = a;
  for (int k = 0; k < register_count; ++k) {
    for (int lane = 0; lane < register_width; ++lane) result.part[k][lane] = function(a.part[k][lane], b.part[k][lane]);
  }
  return result;
}

SETTLE_INLINE Mask is_positive_and_normal(const Lanes& x) { return x >= __DBL_MIN__ && x <= __DBL_MAX__; }

/// Each lane's result depends on its own argument alone.
template <class General>
SETTLE_INLINE Lanes ordinary_or(const Mask& is_ordinary, const Lanes& by_series, General general) {
  if (any(!is_ordinary)) [[unlikely]]
    return select(is_ordinary, by_series, general());
  return by_series;
}

}  // namespace

SETTLE_UNARY(general_exp, exp)
SETTLE_UNARY(general_log, log)
SETTLE_UNARY(general_sin, sin)
SETTLE_UNARY(general_cos, cos)
SETTLE_BINARY(general_pow, pow)
SETTLE_UNARY(log10, log10)
SETTLE_UNARY(tan, tan)
SETTLE_UNARY(asin, asin)
SETTLE_UNARY(acos, acos)
SETTLE_UNARY(atan, atan)
SETTLE_UNARY(sinh, sinh)
SETTLE_UNARY(cosh, cosh)
SETTLE_UNARY(tanh, tanh)
SETTLE_BINARY(atan2, atan2)

Lanes exp(const Lanes& x) {
  return ordinary_or(abs(x) <= series::largest_exponent, series::exp(x), [&] { return general_exp(x); });
}

Lanes log(const Lanes& x) {
  return ordinary_or(is_positive_and_normal(x), series::log(x), [&] { return general_log(x); });
}

Lanes sin(const Lanes& x) {
  return ordinary_or(abs(x) <= taylor::largest_angle, taylor::sin(x), [&] { return general_sin(x); });
}

Lanes cos(const Lanes& x) {
  return ordinary_or(abs(x) <= taylor::largest_angle, taylor::cos(x), [&] { return general_cos(x); });
}

Lanes pow(const Lanes& base, const Lanes& exponent) {
  const Lanes logarithm = exponent * series::log(base);
  const Mask is_ordinary = is_positive_and_normal(base) && abs(logarithm) <= taylor::largest_logarithm;
  return ordinary_or(is_ordinary, series::exp(logarithm), [&] { return general_pow(base, exponent); });
}

Lanes floor(const Lanes& x) {
  return each_lane(x, x, [](double a, double) { return settle::floor(a); });
}
Lanes ceil(const Lanes& x) {
  return each_lane(x, x, [](double a, double) { return settle::ceil(a); });
}

}  // namespace SETTLE_LANES
}  // namespace settle
