#include "runtime/number/interval.h"

#include <mpfr.h>

#include <catch2/catch.hpp>
#include <cmath>
#include <random>

namespace settle {
namespace {

constexpr double infinity = Interval::infinity;

Interval range(double low, double high) { return Interval::enclosing(low, high); }

/// Numbers of every size, with many that sit on an edge of some function.
class Sampler {
 public:
  double number() {
    static constexpr double edges[] = {0, 1, 2, 3, 0.5, 1.5707963267948966, 3.141592653589793, 5e-324, 1.7e308, 710};
    const double side = random_() % 2 == 0 ? 1 : -1;
    switch (random_() % 4) {
      case 0: return side * edges[random_() % std::size(edges)];
      case 1: return side * std::ldexp(fraction(), static_cast<int>(random_() % 2090) - 1070);
      case 2: return side * fraction();
      default: return side * 8 * fraction();
    }
  }

  Interval interval() {
    const double end = number();
    switch (random_() % 8) {
      case 0: return Interval::at_least(end);
      case 1: return Interval::at_most(end);
      case 2:
      case 3: return end;
      default: return hull(end, number());
    }
  }

  double member_of(Interval x) {
    const Interval finite = intersection(x, Interval::around_zero(1.79e308));
    const double share = fraction();
    const double inside = finite.low() * share + finite.high() * (1 - share);
    return finite.nearest_to(random_() % 2 == 0 ? inside : number());
  }

 private:
  double fraction() { return static_cast<double>(random_() >> 11) * 0x1p-53; }

  std::mt19937_64 random_{2024};
};

/// Does `result` hold the exact value, if there is one? That lies between its two directed roundings.
template <class Exact>
bool holds_exact_value(Interval result, Exact exact, double a, double b) {
  mpfr_t first, second, below, above;
  mpfr_inits2(64, first, second, below, above, nullptr);
  mpfr_set_d(first, a == 0 ? 0 : a, MPFR_RNDN);
  mpfr_set_d(second, b == 0 ? 0 : b, MPFR_RNDN);
  mpfr_clear_flags();
  exact(below, first, second, MPFR_RNDD);
  exact(above, first, second, MPFR_RNDU);
  const bool has_value = mpfr_nanflag_p() == 0 && mpfr_divby0_p() == 0;
  const bool inside = result.low() <= mpfr_get_d(below, MPFR_RNDD) && mpfr_get_d(above, MPFR_RNDU) <= result.high();
  mpfr_clears(first, second, below, above, nullptr);
  return !has_value || inside;
}

template <class Exact>
void check_binary(const char* name, Interval (*function)(Interval, Interval), Exact exact) {
  Sampler sampler;
  int faults = 0;
  for (int trial = 0; trial < 4000; ++trial) {
    const Interval a = sampler.interval();
    const Interval b = sampler.interval();
    const double x = sampler.member_of(a);
    const double y = sampler.member_of(b);
    if (holds_exact_value(function(a, b), exact, x, y)) continue;
    if (++faults <= 3) UNSCOPED_INFO(name << " at " << std::hexfloat << x << ", " << y);
  }
  CHECK(faults == 0);
}

template <Interval (*function)(Interval)>
void check_unary(const char* name, int (*exact)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t)) {
  check_binary(
      name, [](Interval x, Interval) { return function(x); },
      [=](mpfr_ptr result, mpfr_srcptr x, mpfr_srcptr, mpfr_rnd_t direction) { exact(result, x, direction); });
  INFO(name);
  CHECK(function(0.7).width() < 1e-14);
  CHECK(function(Interval::empty()).is_empty());
}

}  // namespace

TEST_CASE("interval arithmetic holds the exact result") {
  check_binary("+", operator+, mpfr_add);
  check_binary("-", operator-, mpfr_sub);
  check_binary("*", operator*, mpfr_mul);
  check_binary("/", operator/, mpfr_div);
  check_binary("pow", pow, mpfr_pow);
  check_binary("atan2", atan2, mpfr_atan2);
  check_binary("min", min, mpfr_min);
  check_binary("max", max, mpfr_max);
}

TEST_CASE("interval functions hold the exact result") {
  check_unary<square>("square", mpfr_sqr);
  check_unary<sqrt>("sqrt", mpfr_sqrt);
  check_unary<exp>("exp", mpfr_exp);
  check_unary<log>("log", mpfr_log);
  check_unary<log10>("log10", mpfr_log10);
  check_unary<sin>("sin", mpfr_sin);
  check_unary<cos>("cos", mpfr_cos);
  check_unary<tan>("tan", mpfr_tan);
  check_unary<asin>("asin", mpfr_asin);
  check_unary<acos>("acos", mpfr_acos);
  check_unary<atan>("atan", mpfr_atan);
  check_unary<sinh>("sinh", mpfr_sinh);
  check_unary<cosh>("cosh", mpfr_cosh);
  check_unary<tanh>("tanh", mpfr_tanh);
  check_unary<abs>("abs", mpfr_abs);
  check_unary<floor>("floor", mpfr_rint_floor);
  check_unary<ceil>("ceil", mpfr_rint_ceil);
}

TEST_CASE("zeros and whole numbers stay exact") {
  CHECK((Interval(3) * 4 - 2) / 5 == Interval(2));
  CHECK(pow(Interval(-3), Interval(4) - 1) == Interval(-27));
  CHECK(Interval(0) * Interval::whole() == Interval(0));
  CHECK((range(0, 0.3) * range(0.1, 0.7)).low() == 0);
  CHECK(sin(Interval(0)) + log(Interval(1)) == Interval(0));
  CHECK(!(Interval(1) / 3).is_point());
}

TEST_CASE("points outside a domain are left out") {
  CHECK(sqrt(range(-1, 4)) == range(0, 2));
  CHECK(log(range(-1, 1)) == range(-infinity, 0));
  CHECK(log(range(-1, 0)).is_empty());
  CHECK(Interval(1) / range(0, 2) == range(0.5, infinity));
  CHECK(Interval(1) / range(-1, 2) == Interval::whole());
  CHECK((Interval(1) / 0.0).is_empty());
  CHECK(pow(range(-2, -1), Interval(0.5)).is_empty());
  CHECK((Interval::empty() + 1).is_empty());
  CHECK((Interval::empty() * 0).is_empty());
}

TEST_CASE("conditions on intervals have three values") {
  const Interval maybe = range(0, 1);
  CHECK((range(0, 1) < range(1, 2)) == maybe);
  CHECK((range(0, 1) <= range(1, 2)).is(1));
  CHECK((range(1, 2) < range(0, 1)).is(0));
  CHECK(equal(Interval(2), Interval(2)).is(1));
  CHECK(equal(maybe, maybe) == maybe);
  CHECK((maybe && Interval::empty()).is(0));
  CHECK((maybe || Interval(1)).is(1));
  CHECK(select(maybe, Interval(3), Interval(5)) == range(3, 5));
  CHECK(select(Interval(1), Interval(3), Interval::empty()).is(3));
}

}  // namespace settle
