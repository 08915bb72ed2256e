#include "runtime/verify/rest_point.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "runtime/envelope/box_formulas.h"
#include "runtime/linear/eigenvalues.h"
#include "runtime/verify/rate_slopes.h"

namespace settle::verifying {
namespace {

/// Of its cycles through one or two states, which no scaling of them changes.
double fastest_rate_in(const RealMatrix& jacobian) {
  double square = 0;
  for (int one = 0; one < jacobian.rows(); ++one) {
    for (int other = 0; other <= one; ++other)
      square = std::max(square, std::abs(jacobian(one, other) * jacobian(other, one)));
  }
  return std::sqrt(square);
}

std::optional<RestPoint> with_its_modes(std::vector<double> states, const RealMatrix& jacobian) {
  std::vector<std::vector<double>> columns(states.size(), states);
  for (int k = 0; k < jacobian.rows() * jacobian.rows(); ++k) {
    columns[k % jacobian.rows()][k / jacobian.rows()] = jacobian(k / jacobian.rows(), k % jacobian.rows());
  }
  const std::optional<std::vector<Eigenvalue>> eigenvalues = eigenvalues_of(columns);
  if (!eigenvalues) return std::nullopt;
  RestPoint rest{std::move(states), Interval::infinity, 0};
  for (const Eigenvalue& each : *eigenvalues) {
    rest.decay = std::min(rest.decay, -each.value.real() - each.error);
    rest.speed = std::max(rest.speed, std::abs(each.value));
  }
  return rest;
}

}  // namespace

Box rates_near(const inequalities::Automaton& automaton, const Box& known, Box& box) {
  const std::vector<int>& unknowns = automaton.loop.unknowns;
  inequalities::LoopEncloser loop(automaton.loop);
  Box way = box;
  take_in(way, known);
  for (const int unknown : unknowns) way[unknown] = known[unknown];
  if (!loop.follow_gently(way)) return {};
  for (const int unknown : unknowns) box[unknown] = way[unknown];
  return loop.contract(box) ? inequalities::BoxFormulas(automaton.rates).ranges(box) : Box();
}

std::optional<RestPoint> find_rest_point(const inequalities::Automaton& automaton, const Box& first,
                                         Allowance& allowance) {
  constexpr int most_steps = 150;
  constexpr double lengthening = 1.5;
  constexpr double accuracy = 1e-9;
  /// In time constants of the fastest mode. The steps are then Newton's.
  constexpr double long_step = 1e8;
  const int count = automaton.columns.state_count;
  std::vector<int> states(count);
  std::iota(states.begin(), states.end(), 0);
  const auto work_of_loops =
      static_cast<double>(300 * automaton.loop.unknowns.size() * automaton.loop.residuals.steps().size());
  RateSlopes slopes(automaton);
  Box known = first;
  Box box = first;
  for (Interval& range : box) range = range.is_bounded() ? range.middle() : range;
  box[automaton.columns.time] += Interval::at_least(0);
  std::vector<double> place(count);
  std::vector<double> sizes(count);
  double length = 0;
  for (int step = 0; step < most_steps; ++step) {
    allowance.spend(std::pow(count + 8, 3) + work_of_loops);
    const Box rates = rates_near(automaton, known, box);
    const auto jacobian = rates.empty() ? std::nullopt : slopes.over(box, states);
    if (!jacobian || !std::ranges::all_of(rates, &Interval::is_bounded)) break;
    const RealMatrix middle = jacobian->centre();
    const double speed = fastest_rate_in(middle);
    length = step > 0 ? lengthening * length : speed > 0 ? 1 / speed : 1;
    const std::optional<RealMatrix> inverse = resolvent_of(middle, 1 / length);
    if (!inverse) break;
    std::ranges::transform(rates, place.begin(), &Interval::middle);
    const RealMatrix change = *inverse * RealMatrix::column(place);
    known = box;
    bool is_at_rest = length * speed > long_step;
    for (int k = 0; k < count; ++k) {
      place[k] = box[k].middle() + change(k, 0);
      sizes[k] = std::max(sizes[k], std::abs(place[k]));
      is_at_rest = is_at_rest && std::abs(change(k, 0)) <= accuracy * sizes[k] + accuracy * accuracy;
      box[k] = place[k];
    }
    if (is_at_rest) return with_its_modes(std::move(place), middle);
  }
  return std::nullopt;
}

}  // namespace settle::verifying
