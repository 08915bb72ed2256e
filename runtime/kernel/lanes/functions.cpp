// The elementary functions in lanes: from glibc's vector library where there is one, else lane by lane.
#include <climits>  // brings in the C library's version

#include "runtime/number/lanes.h"

#if defined(__x86_64__) && defined(__GLIBC__) && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 235

#if defined(__AVX512F__)
#define SETTLE_VECTOR_ABI "_ZGVeN8"
#elif defined(__AVX2__)
#define SETTLE_VECTOR_ABI "_ZGVdN4"
#else
#define SETTLE_VECTOR_ABI "_ZGVbN2"
#endif

#define SETTLE_UNARY(name)                                            \
  Register vector_##name(Register) asm(SETTLE_VECTOR_ABI "v_" #name); \
  Lanes name(const Lanes& x) { return {vector_##name(x.low), vector_##name(x.high)}; }

#define SETTLE_BINARY(name)                                                      \
  Register vector_##name(Register, Register) asm(SETTLE_VECTOR_ABI "vv_" #name); \
  Lanes name(const Lanes& a, const Lanes& b) { return {vector_##name(a.low, b.low), vector_##name(a.high, b.high)}; }

#else

#define SETTLE_UNARY(name)                                                    \
  Lanes name(const Lanes& x) {                                                \
    return each_lane(x, x, [](double a, double) { return settle::name(a); }); \
  }

#define SETTLE_BINARY(name)                                                        \
  Lanes name(const Lanes& x, const Lanes& y) {                                     \
    return each_lane(x, y, [](double a, double b) { return settle::name(a, b); }); \
  }

#endif

namespace settle {
inline namespace SETTLE_LANES {
namespace {

template <class Function>
Lanes each_lane(const Lanes& a, const Lanes& b, Function function) {
  Lanes result = a;
  for (int k = 0; k < register_width; ++k) {
    result.low[k] = function(a.low[k], b.low[k]);
    result.high[k] = function(a.high[k], b.high[k]);
  }
  return result;
}

}  // namespace

SETTLE_UNARY(exp)
SETTLE_UNARY(log)
SETTLE_UNARY(log10)
SETTLE_UNARY(sin)
SETTLE_UNARY(cos)
SETTLE_UNARY(tan)
SETTLE_UNARY(asin)
SETTLE_UNARY(acos)
SETTLE_UNARY(atan)
SETTLE_UNARY(sinh)
SETTLE_UNARY(cosh)
SETTLE_UNARY(tanh)
SETTLE_BINARY(pow)
SETTLE_BINARY(atan2)

Lanes floor(const Lanes& x) {
  return each_lane(x, x, [](double a, double) { return settle::floor(a); });
}
Lanes ceil(const Lanes& x) {
  return each_lane(x, x, [](double a, double) { return settle::ceil(a); });
}

}  // namespace SETTLE_LANES
}  // namespace settle
