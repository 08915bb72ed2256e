#include "runtime/steady/domain.h"

#include <limits>

namespace settle {
namespace {

/// Stands for a bound that was not given, since a literal must be finite.
constexpr double no_bound = std::numeric_limits<double>::max();

Domain make_domain(double start, double low, double high, double nominal) {
  Domain domain;
  if (low > -no_bound) domain.low = low;
  if (high < no_bound) domain.high = high;
  domain.start = domain.clamp(std::isfinite(start) ? start : 0);
  const double widest = std::max(std::abs(domain.low), std::abs(domain.high));
  if (std::isnormal(nominal)) {
    domain.typical = std::abs(nominal);
  } else if (std::isnormal(start)) {
    domain.typical = std::abs(start);
  }
  if (widest > 0) domain.typical = std::min(domain.typical, widest);
  return domain;
}

}  // namespace

Domain domain_of(const UnknownSlots& unknown, const Frame& frame, bool has_limits) {
  return make_domain(frame[unknown.start], has_limits ? frame[unknown.min] : -no_bound,
                     has_limits ? frame[unknown.max] : no_bound, frame[unknown.nominal]);
}

void set_to_start(std::span<const Domain> domains, std::span<double> x) {
  std::ranges::transform(domains, x.begin(), &Domain::start);
}

}  // namespace settle
