#include "runtime/steady/domain.h"

#include <limits>

namespace settle {
namespace {

/// Stands for a bound that was not given, since a literal must be finite.
constexpr double no_bound = std::numeric_limits<double>::max();
constexpr std::size_t attribute_count = 4;

Expr or_else(Expr attribute, double otherwise) { return attribute.exists() ? attribute : Expr(otherwise); }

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

Domains::Domains(std::span<const Unknown> unknowns) : domains_(unknowns.size()) {
  std::vector<Expr> attributes;
  attributes.reserve(attribute_count * unknowns.size());
  for (const Unknown& unknown : unknowns) {
    attributes.insert(attributes.end(), {or_else(unknown.start, 0), or_else(unknown.min, -no_bound),
                                         or_else(unknown.max, no_bound), or_else(unknown.nominal, 0)});
  }
  tape_ = Tape({}, attributes);
  slots_ = tape_.make_slots<double>();
}

void Domains::load(const Point& point) {
  const auto known = [&](Expr given) { return point[given]; };
  const std::span<const Expr> givens = tape_.givens();
  if (loaded_ && std::ranges::equal(givens, std::span(slots_).first(givens.size()), {}, known)) return;
  loaded_ = true;
  tape_.load(point, slots_);
  for (std::size_t k = 0; k < domains_.size(); ++k) {
    const std::span<const int> at = tape_.outputs().subspan(attribute_count * k);
    domains_[k] = make_domain(slots_[at[0]], slots_[at[1]], slots_[at[2]], slots_[at[3]]);
  }
}

void set_to_start(std::span<const Domain> domains, std::span<double> x) {
  std::ranges::transform(domains, x.begin(), &Domain::start);
}

}  // namespace settle
