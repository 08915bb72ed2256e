#include "runtime/verify/error_dynamics.h"

#include <algorithm>
#include <numeric>

namespace settle::verifying {
namespace {

using flowpipe::IntervalMatrix;

std::vector<int> columns_in_a_row(int first, std::size_t count) {
  std::vector<int> columns(count);
  std::iota(columns.begin(), columns.end(), first);
  return columns;
}

IntervalMatrix offsets_from_middles(const Box& box, std::span<const int> columns) {
  IntervalMatrix offsets(static_cast<int>(columns.size()), 1);
  for (int k = 0; k < offsets.rows(); ++k) offsets(k, 0) = box[columns[k]] - box[columns[k]].middle();
  return offsets;
}

/// Gives each input with bounded slopes a generator, and puts it at its middle in `base`. The others keep their ranges.
void separate_inputs(const inequalities::Automaton& automaton, ErrorDynamics& error, Box& base, Box& residual) {
  RateSlopes slopes(automaton);
  for (const int input : automaton.columns.free) {
    const Interval range = error.centres[input];
    if (!range.is_bounded() || std::ranges::count(automaton.loop.unknowns, input) > 0) continue;
    const std::optional<IntervalMatrix> slope = slopes.over(error.centres, {&input, 1});
    if (!slope ||
        !std::ranges::all_of(slope->reach(flowpipe::Radii{1}), [](double size) { return size < Interval::infinity; }))
      continue;
    base[input] = range.middle();
    const double radius = (range - base[input]).magnitude();
    std::vector<double>& generator = error.disturbances.emplace_back();
    for (int state = 0; state < slope->rows(); ++state) {
      generator.push_back((*slope)(state, 0).middle() * radius);
      residual[state] += Interval::around_zero(((*slope)(state, 0) * radius - generator.back()).magnitude());
    }
  }
}

}  // namespace

void add_box(Zonotope& zonotope, std::span<const double> radii) {
  for (std::size_t k = 0; k < radii.size(); ++k) {
    if (radii[k] != 0) zonotope.emplace_back(radii.size())[k] = radii[k];
  }
}

std::optional<ErrorDynamics> error_dynamics(const inequalities::Automaton& automaton, std::size_t number_count,
                                            const Box& first, const RestPoint& rest) {
  const inequalities::Columns& columns = automaton.columns;
  const int count = columns.state_count;
  const std::vector<int> states = columns_in_a_row(0, count);
  const std::vector<int> numbers = columns_in_a_row(columns.carried_count, number_count);
  const IntervalMatrix offsets = offsets_from_middles(first, numbers);
  RateSlopes slopes(automaton);
  ErrorDynamics error{.centres = first};
  error.centres[columns.time] += Interval::at_least(0);
  std::ranges::copy(rest.states, error.centres.begin());
  Box base = error.centres;
  for (const int number : numbers) base[number] = first[number].middle();

  if (rates_near(automaton, first, base).empty()) return std::nullopt;
  auto by_states = slopes.over(base, states);
  auto by_numbers = slopes.over(base, numbers);
  const auto inverse = by_states && by_numbers ? flowpipe::approximate_inverse(*by_states) : std::nullopt;
  if (!inverse || !by_numbers) return std::nullopt;
  const IntervalMatrix sensitivity = (-1.0 * (*inverse * *by_numbers)).middle();
  const IntervalMatrix shifts = sensitivity * offsets;
  for (int state = 0; state < count; ++state) error.centres[state] += shifts(state, 0);

  // The rates at the centres, by the mean value theorem.
  if (rates_near(automaton, first, error.centres).empty()) return std::nullopt;
  by_states = slopes.over(error.centres, states);
  by_numbers = slopes.over(error.centres, numbers);
  if (!by_states || !by_numbers) return std::nullopt;
  const IntervalMatrix drift = (*by_states * sensitivity + *by_numbers) * offsets;
  Box residual(count);
  separate_inputs(automaton, error, base, residual);
  const Box rates = rates_near(automaton, error.centres, base);
  if (rates.empty()) return std::nullopt;

  std::vector<double> start_radii;
  std::vector<double> start_middle;
  for (int state = 0; state < count; ++state) {
    const Interval rate = residual[state] + rates[state] + drift(state, 0);
    const Interval start = first[state] - error.centres[state];
    if (!rate.is_bounded() || !start.is_bounded()) return std::nullopt;
    error.residual.push_back(rate.magnitude());
    start_middle.push_back(start.middle());
    start_radii.push_back((start - start.middle()).magnitude());
  }
  error.known = error.centres;
  take_in(error.known, first);
  error.start = {start_middle};
  add_box(error.start, start_radii);
  return error;
}

}  // namespace settle::verifying
