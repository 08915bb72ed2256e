#include "compiler/fit/distributions.h"

#include <boost/math/distributions/fisher_f.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/tools/roots.hpp>

namespace settle::fit {
namespace {

/// Long doubles would be slow, and differ between machines.
using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
using StudentsT = boost::math::students_t_distribution<double, InDoubles>;

}  // namespace

double t_tail(double value, double freedom) { return 2 * cdf(complement(StudentsT(freedom), value)); }

double t_critical(double probability, double freedom) {
  return quantile(complement(StudentsT(freedom), probability / 2));
}

double normal_critical(double probability) {
  return quantile(complement(boost::math::normal_distribution<double, InDoubles>(), probability / 2));
}

double f_critical(double probability, double numerator, double denominator) {
  // A confidence next to 0 or 1 leaves a probability that is rounded to them.
  probability = std::clamp(probability, 1e-16, 1 - 1e-16);
  return quantile(
      complement(boost::math::fisher_f_distribution<double, InDoubles>(numerator, denominator), probability));
}

double critical_value(const std::function<double(double)>& tail, double probability) {
  double high = 1;
  while (tail(high) > probability) high *= 2;
  const auto excess = [&](double value) { return tail(value) - probability; };
  return boost::math::tools::bisect(excess, 0.0, high, boost::math::tools::eps_tolerance<double>(40)).second;
}

}  // namespace settle::fit
