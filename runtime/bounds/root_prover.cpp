#include "runtime/bounds/root_prover.h"

#include <algorithm>
#include <cmath>

#include "runtime/bounds/linear_enclosure.h"

namespace settle {
namespace {

constexpr int most_newton_steps = 20;
constexpr int most_inflations = 6;

}  // namespace

double plainest_in(Interval range) {
  if (range.contains(0.0)) return 0;
  const double whole = std::round(range.middle());
  return range.contains(whole) ? whole : range.middle();
}

RootProver::RootProver(const Circuit& circuit, int size, std::function<bool()> must_stop)
    : circuit_(circuit),
      size_(size),
      must_stop_(std::move(must_stop)),
      linearizer_(circuit),
      slots_(circuit.make_slots()) {}

LinearRows RootProver::slopes_over(const Box& box) {
  circuit_.evaluate(box, slots_);
  const LinearRows& rows = linearizer_.slopes(slots_);
  return {rows.begin(), rows.begin() + size_};
}

std::vector<Interval> RootProver::residuals_over(const Box& box) {
  circuit_.evaluate(box, slots_);
  std::vector<Interval> residuals;
  for (const Circuit::Row& row : circuit_.rows()) residuals.push_back(slots_[row.output]);
  return residuals;
}

double RootProver::misfit_in(Box box) {
  for (Interval& range : box) range = plainest_in(range);
  circuit_.evaluate(box, slots_);
  double misfit = 0;
  for (const Circuit::Row& row : circuit_.rows()) {
    const Interval residual = slots_[row.output];
    if (!residual.is_bounded()) return Interval::infinity;
    double size = 1e-6;
    for (const int step : row.steps) {
      for (const Interval term : arguments_of(circuit_.steps()[step], slots_)) {
        if (term.is_bounded()) size = max(size, term.magnitude());
      }
    }
    misfit = max(misfit, std::abs(residual.nearest_to(0)) / size);
  }
  return misfit;
}

Box RootProver::centre_of(Box box) const {
  for (int k = 0; k < size_; ++k) box[k] = box[k].middle();
  return box;
}

// The slopes by the other columns must be bounded too, or the rows might have no value for some of theirs.
std::optional<Box> RootProver::solve(LinearRows slopes) const {
  if (must_stop_()) return std::nullopt;
  for (LinearRow& row : slopes) {
    if (!has_bounded_terms(row) || !row.offset.is_bounded()) return std::nullopt;
    std::erase_if(row.terms, [&](const Term& term) { return term.column >= size_; });
  }
  return enclose_linear_solutions(slopes);
}

bool RootProver::is_one_to_one(LinearRows slopes) const { return solve(std::move(slopes)).has_value(); }

std::optional<Box> RootProver::distances_to_root(const Box& centre, const Box& region) {
  LinearRows rows = slopes_over(region);
  const std::vector<Interval> residuals = residuals_over(centre);
  for (int k = 0; k < size_; ++k) rows[k].offset = residuals[k];
  return solve(std::move(rows));
}

// A region that holds its own Newton image holds exactly one root, and the image holds it too.
std::optional<Box> RootProver::enclose_root(const Box& centre, Box distances) {
  for (int round = 0; round < most_inflations; ++round) {
    Box region = centre;
    for (int k = 0; k < size_; ++k) region[k] += Interval::around_zero(2 * distances[k].magnitude());
    std::optional<Box> next = distances_to_root(centre, region);
    if (!next) break;
    distances = std::move(*next);
    Box image = centre;
    for (int k = 0; k < size_; ++k) image[k] += distances[k];
    if (std::ranges::equal(region, image, [](Interval a, Interval b) { return a.contains(b); })) return image;
  }
  return std::nullopt;
}

// An exact root keeps later equations decidable at their own kinks and limits.
Box RootProver::sharpened(const Box& enclosure) {
  Box point = enclosure;
  for (int k = 0; k < size_; ++k) point[k] = plainest_in(enclosure[k]);
  const std::vector<Interval> residuals = residuals_over(point);
  const bool is_exact = std::all_of(residuals.begin(), residuals.begin() + size_, [](Interval x) { return x.is(0); });
  return is_exact ? point : enclosure;
}

std::optional<Box> RootProver::prove_root_from(Box box) {
  Box centre = centre_of(std::move(box));
  for (int step = 0; step < most_newton_steps; ++step) {
    const std::optional<Box> distances = distances_to_root(centre, centre);
    if (!distances) break;
    bool is_settled = true;
    for (int k = 0; k < size_; ++k) {
      const Interval distance = (*distances)[k];
      is_settled = is_settled && std::abs(distance.middle()) <= distance.width() + 0x1p-51 * centre[k].magnitude();
      centre[k] = centre[k].low() + distance.middle();
    }
    if (!is_settled) continue;
    const std::optional<Box> enclosure = enclose_root(centre, *distances);
    return enclosure ? std::optional(sharpened(*enclosure)) : std::nullopt;
  }
  return std::nullopt;
}

}  // namespace settle
