#include "runtime/sensitivity/stability.h"

#include <numeric>

#include "runtime/dynamics/index_reduction.h"
#include "runtime/dynamics/steady_system.h"
#include "runtime/model/blocks.h"
#include "runtime/model/conservation.h"
#include "runtime/sensitivity/linearization.h"
#include "runtime/steady/problem.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

Stability unknown_because(const FlatModel& model, std::string_view reason, std::vector<Note> notes = {}) {
  return {.obstacle = Diagnostic{.place = model.place,
                                 .message = concat("the stability is not known: ", reason),
                                 .notes = std::move(notes)}};
}

EquationSystem with_known(EquationSystem system, std::span<const Expr> atoms) {
  const ExprSet known(atoms.begin(), atoms.end());
  std::erase_if(system.unknowns, [&](const Unknown& unknown) { return known.contains(unknown.atom); });
  return system;
}

/// The eigenvalues of the derivatives of `targets` by as many drivers, not yet judged.
Stability spectrum_of(const FlatModel& model, const EquationSystem& system, Linearization& linearization,
                      std::span<const Expr> targets) {
  const ExprMap<int> number_of = numbered_unknowns(system);
  std::vector<std::vector<double>> columns(targets.size());
  for (std::size_t k = 0; k < targets.size(); ++k) {
    const std::vector<double> response = linearization.response_to(k);
    for (const Expr target : targets) columns[k].push_back(response[number_of.at(target)]);
    if (!all_finite(columns[k])) {
      return unknown_because(model, "the model has no linearization here", linearization.obstacles());
    }
  }
  std::optional<std::vector<Eigenvalue>> eigenvalues = eigenvalues_of(columns);
  if (!eigenvalues) return unknown_because(model, "the search for the eigenvalues did not converge");
  return {.eigenvalues = std::move(*eigenvalues)};
}

/// The states as functions of their rates have the reciprocal eigenvalues, and a zero for each constraint.
Stability from_reciprocals(const FlatModel& model, Stability spectrum, std::size_t free_states) {
  if (spectrum.obstacle) return spectrum;
  std::vector<Eigenvalue>& all = spectrum.eigenvalues;
  std::ranges::stable_sort(all, std::greater(), [](const Eigenvalue& each) { return std::abs(each.value); });
  const double dropped = free_states < all.size() ? std::abs(all[free_states].value) : 0;
  all.resize(std::min(free_states, all.size()));
  for (auto& [value, error] : all) {
    if (std::abs(value) <= 100 * std::max(dropped, error)) {
      return unknown_because(model, "its fastest motions cannot be told from the constraints on its states");
    }
    error = 2 * error / std::norm(value);
    value = 1.0 / value;
  }
  return spectrum;
}

/// Each conserved total has a zero eigenvalue, but no motion changes a total; likewise the phase of a steady rotation.
/// A quotient of states has none where they
/// all vanish.
Stability without_conserved(Stability spectrum, std::size_t totals) {
  constexpr double negligible_share = 1e-6;
  std::vector<Eigenvalue>& all = spectrum.eigenvalues;
  std::ranges::stable_sort(all, std::greater(), [](const Eigenvalue& each) { return std::abs(each.value); });
  const auto may_be_zero = [&](const Eigenvalue& each) {
    return std::abs(each.value) <= std::max(each.error, negligible_share * std::abs(all.front().value));
  };
  for (; totals > 0 && !all.empty() && may_be_zero(all.back()); --totals) all.pop_back();
  return spectrum;
}

Stability judged(Stability stability, bool has_zero_eigenvalue) {
  if (stability.obstacle) return stability;
  std::vector<Eigenvalue>& all = stability.eigenvalues;
  if (has_zero_eigenvalue && !all.empty()) {
    Eigenvalue& least = *std::ranges::min_element(all, {}, [](const Eigenvalue& e) { return std::abs(e.value); });
    least.error += std::abs(least.value);
  }
  for (Eigenvalue& each : all) each.value += std::complex(0.0, 0.0);  // never -0
  std::ranges::sort(all, std::greater(), [](const Eigenvalue& e) { return std::pair(e.value.real(), e.value.imag()); });
  const bool decays = std::ranges::all_of(all, [](const Eigenvalue& e) { return e.value.real() < -e.error; });
  const bool grows = std::ranges::any_of(all, [](const Eigenvalue& e) { return e.value.real() > e.error; });
  stability.kind = decays ? Stability::Kind::stable : grows ? Stability::Kind::unstable : Stability::Kind::marginal;
  return stability;
}

bool has_higher_derivatives(const DerivativeOrders& orders) { return std::ranges::max(orders.as_written) > 1; }

int total_of(std::span<const int> orders) { return std::accumulate(orders.begin(), orders.end(), 0); }

}  // namespace

Stability stability_at(const FlatModel& model, Point point) {
  const SteadySystem moving = at_rest(model, Derivatives::free);
  if (moving.states.empty() && !place_of_a_delay(model)) return {.kind = Stability::Kind::stable};
  if (moving.states.size() > Stability::most_states) {
    return unknown_because(
        model, concat("the model has ", moving.states.size(), " states, and the limit is ", Stability::most_states));
  }
  if (place_of_a_delay(model)) return unknown_because(model, "the model has a delay()");
  const SteadySystem resting = at_rest(model);
  std::vector<Expr> rates;
  for (const Expr state : moving.states) {
    const auto speed = resting.motion.rates.find(rates.emplace_back(der(state)));
    point.set(rates.back(), speed == resting.motion.rates.end() ? 0 : evaluate(speed->second, point));
  }
  const EquationSystem for_states = with_known(moving.system, rates);
  const DerivativeOrders orders = find_derivative_orders(model, for_states, {});
  if (has_higher_derivatives(orders)) return unknown_because(model, "der of der is not supported here");

  const std::size_t totals = conserved_totals(model).size() + resting.motion.references.size();
  const EquationSystem for_rates = with_known(moving.system, moving.states);
  if (maximum_matching(incidence_of(for_rates), static_cast<int>(for_rates.unknowns.size())).is_perfect()) {
    Linearization by_states(model, for_rates, moving.states, point);
    return judged(
        without_conserved(spectrum_of(model, for_rates, by_states, rates), totals),
        Linearization(model, totals == 0 ? for_states : resting.system, rates, point).is_singular(moving.states));
  }
  if (totals > 0)
    return unknown_because(model, "the model ties states together, and also turns freely or conserves a total");
  Linearization by_rates(model, for_states, rates, point);
  const auto free_states = static_cast<std::size_t>(total_of(orders.of_unknown) - total_of(orders.of_equation));
  return judged(from_reciprocals(model, spectrum_of(model, for_states, by_rates, moving.states), free_states), false);
}

}  // namespace settle
