#include "runtime/envelope/conditional_range.h"

#include <algorithm>
#include <cmath>

namespace settle::flowpipe {
namespace {

/// Of a step. Over a longer part, the bend of the motion would loosen the ranges.
constexpr double longest_part = 0.25;
/// Of a range's width.
constexpr double negligible_share = 2e-3;

}  // namespace

TimeCut::TimeCut(const Stepper& stepper, Interval part, const Dependence& lateness)
    : stepper_(&stepper),
      first_(part.low()),
      length_((Interval(part.high()) - part.low()).low()),
      lateness_(over_part(lateness)),
      heeds_errors_(stepper.reach_of_errors(lateness_.slopes) >
                    negligible_share * stepper.rough_range_of(lateness_).width()),
      lateness_terms_(linear_terms(lateness_)) {}

std::vector<TimeCut> TimeCut::of(const Stepper& stepper, const Dependence& time, double when) {
  TaylorArithmetic& arithmetic = stepper.arithmetic();
  Dependence lateness = time;
  arithmetic.add_constant(-when, lateness.polynomial);
  Dependence at_first = lateness;
  std::vector<double>& terms = at_first.polynomial.coefficients;
  std::fill(terms.begin() + arithmetic.shape().offset_of(1), terms.end(), 0.0);
  Interval span = Interval::enclosing(0, 1);
  if (stepper.lengths().low() > 0) span = intersection(span, -stepper.rough_range_of(at_first) / stepper.lengths());
  if (span.is_empty()) return {};

  // On a grid of powers of two, so that the parts' ends and lengths are exact.
  constexpr double grid = 0x1p-30;
  const double last = std::ceil(span.high() / grid) * grid;
  std::vector<TimeCut> cuts;
  double first = std::floor(span.low() / grid) * grid;
  const double length =
      std::ceil((last - first) / std::max(1.0, std::ceil((last - first) / longest_part)) / grid) * grid;
  do {
    const TimeCut cut(stepper, Interval::enclosing(first, std::min(last, first + length)), lateness);
    if (stepper.tight_range_of(cut.lateness_).contains(0.0)) cuts.push_back(cut);
    first += length;
  } while (first < last);
  return cuts;
}

/// With the part stretched to the whole step, by Horner's scheme.
Dependence TimeCut::over_part(Dependence quantity) const {
  const TaylorArithmetic& arithmetic = stepper_->arithmetic();
  const TaylorShape& shape = arithmetic.shape();
  TaylorModel& polynomial = quantity.polynomial;
  // The part lies within the step, so the sizes of all that is added up stay below the norm.
  polynomial.error = safely_above(polynomial.error + 0x1p-45 * arithmetic.norm(polynomial));
  const auto terms_of = [&](int slice) {
    return std::span(polynomial.coefficients).subspan(shape.offset_of(slice), shape.count_to(shape.degree_in(slice)));
  };
  for (int lowest = 0; lowest < arithmetic.last_slice; ++lowest) {
    for (int slice = arithmetic.last_slice; slice > lowest; --slice) {
      const std::span<double> higher = terms_of(slice);
      const std::span<double> lower = terms_of(slice - 1);
      for (std::size_t term = 0; term < higher.size(); ++term) lower[term] += first_ * higher[term];
    }
  }
  double stretch = 1;
  for (int slice = 1; slice <= arithmetic.last_slice; ++slice) {
    stretch *= length_;
    for (double& term : terms_of(slice)) term *= stretch;
  }
  return quantity;
}

/// The weights of what varies from -1 to 1: the time, the numbers and the generators of the errors.
std::vector<double> TimeCut::linear_terms(const Dependence& quantity) const {
  const TaylorShape& shape = stepper_->arithmetic().shape();
  const std::vector<double>& coefficients = quantity.polynomial.coefficients;
  std::vector<double> terms = heeds_errors_ ? stepper_->present.errors.along(quantity.slopes) : std::vector<double>();
  terms.insert(terms.end(), coefficients.begin() + 1, coefficients.begin() + 1 + shape.variable_count());
  terms.push_back(coefficients[shape.offset_of(1)] / 2);
  return terms;
}

/// It makes the linear part's bound on `side` times the quantity least. That is a weighted median.
double TimeCut::best_multiplier(const std::vector<double>& terms, double side) const {
  std::vector<std::pair<double, double>> corners;
  // The bound's slope by the multiplier, to the left of all corners.
  double slope = lateness_.polynomial.centre() + lateness_terms_.back();
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const double corner = -side * terms[k] / lateness_terms_[k];
    if (!std::isfinite(corner)) continue;
    corners.emplace_back(corner, std::abs(lateness_terms_[k]));
    slope -= corners.back().second;
  }
  std::ranges::sort(corners);
  // Where the cut only clips an edge, tiny weights would lead to vast multipliers.
  double total = 0;
  for (const auto& [corner, weight] : corners) total += weight;
  slope = std::clamp(slope, -1.99 * total, -0.01 * total);
  for (const auto& [corner, weight] : corners) {
    slope += 2 * weight;
    if (slope >= 0) return side * corner;
  }
  return 0;
}

Interval TimeCut::range_of(const Dependence& quantity, Interval known) const {
  const Dependence value = over_part(quantity);
  Interval range = stepper_->rough_range_of(value);
  if (!range.is_bounded()) return range;
  const std::vector<double> terms = linear_terms(value);
  const auto is_known = [&](double side) {
    return side > 0 ? range.high() <= known.high() : range.low() >= known.low();
  };
  for (const double side : {-1.0, 1.0}) {
    if (is_known(side)) continue;
    const Dependence relaxed = plus_multiple(stepper_->arithmetic(), value, best_multiplier(terms, side), lateness_);
    range = intersection(range, stepper_->rough_range_of(relaxed));
    const TaylorShape& shape = stepper_->arithmetic().shape();
    double bend = 0;
    for (int term = 1 + shape.variable_count(); term < shape.offset_of(1); ++term)
      bend += std::abs(relaxed.polynomial.coefficients[term]);
    if (!is_known(side) && bend > negligible_share * hull(known, range).width())
      range = intersection(range, stepper_->tight_range_of(relaxed));
  }
  return range;
}

}  // namespace settle::flowpipe
